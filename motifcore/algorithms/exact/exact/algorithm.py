"""Our own exact (l,d) solver. It forecasts the cost of two methods and takes the cheaper.

blocks.py settles all 4^l patterns, 65,536 at a time, and wins when d is large for l.
tuples.py combines compatible windows, does not depend on 4^l, and wins on long or conserved motifs. Its
pruning follows Nicolae and Rajasekaran 2014, Efficient sequential and parallel algorithms for planted motif
search (PMS8):

    the matrix R of candidate l-mers     `rows`, filtered by `rows.filter_rows`
    the stack of chosen l-mers           `stack.Stack`
    the conditions on pairs and triples  `rows.filter_rows`, `rows._spare_in_triple`
    the consensus total distance         `stack.SPREAD`, and for many windows at once `look_ahead`
    generating the common neighborhood   `common_neighbours.list_common_neighbours`
"""

from dataclasses import dataclass

from motifcore.algorithms.contract import Algorithm, Cost, Step
from motifcore.algorithms.exact.exact.driver import LONGEST_FOR_BLOCKS, Method, Plan, plan, solve
from motifcore.algorithms.exact.replay.intersections import BlockTour
from motifcore.algorithms.exact.replay.tour import Tour
from motifcore.algorithms.exact.replay.tuples import TupleTour
from motifcore.algorithms.exact.shared.forecast import BYTES_PER_WINDOW
from motifcore.algorithms.exact.shared.motif_ranking import MotifRanking
from motifcore.algorithms.exact.shared.problem import Problem, QuorumSettings, quorum_of, suggest
from motifcore.algorithms.patterns import window_count
from motifcore.algorithms.replay.moments import Moment
from motifcore.algorithms.replay.recorder import Recorder
from motifcore.algorithms.run import Run
from motifcore.kernels.windows import Windows
from motifcore.model.errors import InputError
from motifcore.model.motif import Motif
from motifcore.model.sample import Sample
from motifcore.model.settings import setting

STEPS = (
    Step("plan", "Forecast the time of two methods, and take the quicker."),
    Step("block", "Blocks: for each prefix that leaves eight letters open:"),
    Step("mark", "For each sequence, mark the endings that bring one of its l-mers within d.", 1),
    Step("intersect", "Keep the endings that enough sequences mark. They complete motifs.", 1),
    Step("tuple", "Tuples: for each l-mer of a sequence that has few left:"),
    Step("push", "Suppose that it is a site, with those chosen before.", 1),
    Step("filter", "Drop the other sequences' l-mers that cannot share a motif with them.", 1),
    Step("prune", "If too few sequences have one left, take the choice back.", 1),
    Step("expand", "Otherwise, while that still drops many, choose a further site in the same way.", 1),
    Step("neighbours", "Otherwise list the patterns within d of the chosen sites and of enough others.", 1),
    Step("report", "Rank the motifs and report them."),
)

_SET_UP_SECONDS = 1e-7  # per window, measured


@dataclass(frozen=True, kw_only=True)
class ExactSettings(QuorumSettings):
    method: Method = setting(
        "automatic", "Method", "Both give the same motifs. Automatic takes the one that should be faster."
    )

    def __post_init__(self) -> None:
        if self.method == "blocks" and self.length > LONGEST_FOR_BLOCKS:
            raise InputError(
                f"The blocks method ends at length {LONGEST_FOR_BLOCKS}. Use automatic or tuples."
            )


def _plan(sample: Sample, settings: ExactSettings) -> Plan:
    return plan(
        sample, settings.length, settings.mismatches, settings.quorum, settings.both_strands, settings.method
    )


def search(sample: Sample, settings: ExactSettings, run: Run) -> list[Motif]:
    windows = Windows.of(sample, settings.length, settings.both_strands)
    ranking, chosen = MotifRanking.of(windows, settings, run), _plan(sample, settings)
    run.details["method"] = chosen.method
    tour = run.recorder and _tour(run.recorder, windows, settings, chosen)
    for batch in solve(windows, settings.mismatches, quorum_of(windows, settings.quorum), chosen, run):
        ranking.add(*batch.patterns.T)
        if tour:
            tour.reached(batch.fraction, ranking)
        ranking.report(batch.fraction, batch.counters)
        if ranking.full:
            break
    return ranking.motifs()


def _tour(recorder: Recorder, windows: Windows, settings: ExactSettings, chosen: Plan) -> Tour:
    recorder.add(Moment("plan", f"This search goes by {chosen.method}."))
    problem = Problem.of(windows, settings.mismatches, settings.quorum)
    return (BlockTour if chosen.method == "blocks" else TupleTour)(recorder, windows, problem)


def estimate(sample: Sample, settings: ExactSettings) -> Cost:
    windows = window_count(sample, settings.length, settings.both_strands)
    return Cost(
        _plan(sample, settings).seconds + windows * _SET_UP_SECONDS,
        (BYTES_PER_WINDOW + settings.length) * windows,
    )


ALGORITHM = Algorithm(
    title="Exact (l,d) search",
    idea="List every pattern that occurs, within d mismatches, in enough of the sequences. Short ones are "
    "settled 65,536 at a time with bitmaps, and long ones through windows that could share a motif.",
    citation="Motif Explorer; the pruning of tuples follows Nicolae and Rajasekaran 2014",
    exact=True,
    cost="Instant up to (15,5), seconds for (17,6) and (19,7); long motifs are quick while d is under l/3.",
    settings=ExactSettings,
    search=search,
    estimate=estimate,
    suggest=suggest,
    steps=STEPS,
)
