"""`auto`: find motifs with no settings, and rank them by their evidence. docs/auto.md has the outline."""

from dataclasses import dataclass, replace
from functools import cached_property

from motifcore.algorithms.auto.contenders import Contender
from motifcore.algorithms.auto.discovery import Discovery
from motifcore.algorithms.auto.profile_pool import QUICK
from motifcore.algorithms.auto.profiles import Fitter
from motifcore.algorithms.auto.replay import AutoScenes
from motifcore.algorithms.auto.reporting import Finding
from motifcore.algorithms.auto.shapes import shape_priors
from motifcore.algorithms.auto.text import Text
from motifcore.algorithms.contract import Algorithm, Cost, Step
from motifcore.algorithms.run import Run
from motifcore.algorithms.settings import Settings, control_setting, seed_setting, top_setting
from motifcore.model.alphabet import consensus_of, reverse_complement
from motifcore.model.limits import MAX_MOTIF_LENGTH
from motifcore.model.motif import Motif
from motifcore.model.sample import Sample
from motifcore.model.settings import Span, setting
from motifcore.stats.background import Background
from motifcore.stats.contrast import prepared
from motifcore.stats.dirichlet_mixture import column_prior
from motifcore.stats.evidence import SIGNIFICANT, e_value
from motifcore.stats.null_model import background_of
from motifcore.stats.significance import PROFILE_CALIBRATION, SignificanceTest

STEPS = (
    Step("windows", "Seed profiles from some of the sample's own windows, and keep the best."),
    Step("round", "Until there are enough motifs:"),
    Step("words", "Count words and spaced pairs of words, and make the best ones degenerate.", 1),
    Step("refine", "Refine profiles from both by EM. Each chooses its own width and symmetry.", 1),
    Step("harder", "If nothing stands out, try many more windows, and branching patterns.", 1),
    Step("choose", "Give words and profiles one test, and take the one with the most evidence.", 1),
    Step("hide", "Hide its sites.", 1),
    Step("report", "Report the motifs, ranked by their evidence."),
)

_USUAL_WIDTHS = Span(6, 30)
_SEARCHED_BASES, _BATCH_BASES = 1_000_000, 250_000
_SMALL_SAMPLE = 60_000  # beyond it, words that the chain explains would crowd out the sites in a scan
_CLEAR_MARGIN = 3.0
_HURRIED_SITES = 5000  # of a motif, while the search runs or after Stop: listing all can take seconds
_MOST_MOTIFS, _MOST_FAMILIES = 50, 3
_SEEDED, _FIRST_FOUND = 0.1, 0.6  # how much of the search's time has passed by then


@dataclass(frozen=True, kw_only=True)
class AutoSettings(Settings):
    top: int | None = top_setting(5)
    length: Span | None = setting(
        None,
        "Motif length",
        f"One length, or a range MIN:MAX. Left open, it is {_USUAL_WIDTHS.low} to {_USUAL_WIDTHS.high}.",
        1,
        MAX_MOTIF_LENGTH,
        unset="automatic",
    )
    control: Sample | None = control_setting()
    seed: int = seed_setting()


class _Search:
    """Profiles are fitted to the first batches of a sample's pieces. Words are counted in all of them."""

    def __init__(self, sample: Sample, settings: AutoSettings, run: Run) -> None:
        self.settings, self.run, both = settings, run, settings.both_strands
        self.widths = settings.length or _USUAL_WIDTHS
        self.prepared = prepared(
            sample, settings.control, both, self.widths.high, settings.seed, stopped=run.should_stop
        )
        self.batches = self.prepared.pieces.batches(_BATCH_BASES)
        self.findings: list[Finding] = []
        self.wanted, self._fitted_bases = min(settings.most_motifs, _MOST_MOTIFS), 0

    @cached_property
    def background(self) -> Background:
        """Not needed by a search that is stopped early."""
        return background_of(self.prepared.independent, self.settings.both_strands, self.settings.control)

    def _read(self, batch: slice) -> Text:
        text = Text.of(*self.prepared.pieces.read(batch), self.background, self.settings.both_strands)
        if self.prepared.pieces.sample.bases <= _SMALL_SAMPLE:
            return text
        return replace(text, surprise=text.surprise._replace(unaided=text.surprise.full))

    def motifs(self, hurried: bool) -> list[Motif]:
        partial = f"It was found and weighed in a random {self._fitted_bases:,} of the bases."
        large = self._fitted_bases < len(self.prepared.whole.codes)
        ranked = sorted(self.findings, key=lambda finding: finding.rank)[: self.wanted]
        if hurried:
            ranked = [finding.with_first_sites(_HURRIED_SITES) for finding in ranked]
        return [
            finding.motif(partial if large and not finding.winner.judgement.word else "")
            for finding in ranked
        ]

    def find(self) -> None:
        run, prepared = self.run, self.prepared
        searched = list(run.map(self._read, self.batches[: _SEARCHED_BASES // _BATCH_BASES]))
        if run.interrupted:
            return
        for note in prepared.notes:
            run.note(note)
        text, rest = Text.joined(searched), self.batches[len(searched) :]
        self._fitted_bases, hidden = len(text), prepared.copied[: len(text)]
        share = len(searched) / (len(searched) + len(rest) / 5)  # a scan takes a fifth of a search's time
        with run.stage(0, share):
            self._discover(text.without(hidden))
        for finding in self.findings if hidden.any() else ():
            text = finding.add_from(text, 0, only=hidden)
        with run.stage(share, 1):
            for done, batch in enumerate(rest, 1):
                if run.should_stop():
                    run.note("Some of the sequences were not yet scanned for sites.")
                    break
                text = self._read(batch)
                for finding in self.findings:
                    text = finding.add_from(text, prepared.pieces.offsets[batch.start])
                run.report(done / len(rest))

    def _in_turn(self, winner: Contender) -> Contender:
        """Hiding earlier motifs flatters a later one, so it overtakes them only by a clear margin."""
        earlier = [finding.winner.evidence for finding in self.findings if not finding.repeat_family]
        close = [evidence for evidence in earlier if evidence > winner.evidence - _CLEAR_MARGIN]
        return winner.with_evidence(min([winner.evidence, *close]))

    def _has_run_dry(self, winner: Contender) -> bool:
        """Whether the winner only spells an earlier one again, or "all" motifs have come down to chance."""
        spellings = {consensus_of(finding.winner.candidate.counts) for finding in self.findings}
        word = consensus_of(winner.candidate.counts)
        if word in spellings or (self.settings.both_strands and reverse_complement(word) in spellings):
            return True
        return self.settings.top is None and bool(spellings) and e_value(winner.evidence) > SIGNIFICANT

    def _has_enough(self) -> bool:
        """A repeat family takes no place from a real motif, so it earns a round more."""
        families = sum(finding.repeat_family for finding in self.findings)
        return len(self.findings) >= self.wanted + min(families, _MOST_FAMILIES)

    def _discover(self, text: Text) -> None:
        run, frequencies = self.run, self.background.frequencies
        fitter = Fitter(text, self.background, column_prior(frequencies), shape_priors(self.widths))
        test = SignificanceTest(self.prepared.contrast, self.prepared.whole, frequencies)
        discovery = Discovery(fitter, test, self.widths, self.settings.length is None, run)

        def report(fraction: float) -> None:
            def best() -> list[Motif]:
                if not self.findings and (leader := discovery.leader):
                    return [Finding(leader, fitter, self.prepared).motif()]
                return self.motifs(hurried=True)

            early = [each.evidence + PROFILE_CALIBRATION for each in discovery.profiles.pool[:1]]
            scores = [each.winner.evidence for each in self.findings] or early
            counters = {"seeds tried": discovery.seeds, "motifs found": len(self.findings)}
            run.report(fraction, best, max(scores, default=None), counters)

        scenes = run.recorder and AutoScenes(run.recorder, discovery, self.prepared)
        for fraction in discovery.profiles.seed_from_windows(QUICK):
            if scenes:
                scenes.seeded(fraction)
            report(fraction * _SEEDED)
        while (winner := discovery.best()) and not self._has_run_dry(winner):
            self.findings.append(Finding(self._in_turn(winner), fitter, self.prepared))
            if scenes:
                scenes.won(self.findings[-1].motif())
            report(_FIRST_FOUND + (1 - _FIRST_FOUND) * len(self.findings) / self.wanted)
            if self._has_enough() or run.should_stop():
                break
            discovery.hide(winner, self.findings[-1].covered)


def search(sample: Sample, settings: AutoSettings, run: Run) -> list[Motif]:
    run.score_name = "evidence"
    state = _Search(sample, settings, run)
    state.find()
    hurried = run.stop_requested and any(len(each.keys) > _HURRIED_SITES for each in state.findings)
    if hurried:
        run.note(f"A stopped search lists at most {_HURRIED_SITES:,} sites of each motif.")
    return state.motifs(hurried)


def estimate(sample: Sample, settings: AutoSettings) -> Cost:
    motifs, searched = min(settings.most_motifs, _MOST_MOTIFS), min(sample.bases, _SEARCHED_BASES)
    each = 0.01 + 2e-7 * min(sample.bases, 150_000) + 1e-7 * searched + 4e-8 * sample.bases
    seconds = (0.15 + motifs * each) * (1.5 if settings.control else 1) + 2e-7 * sample.bases
    return Cost(seconds, 200.0 * searched + 10.0 * sample.bases)


ALGORITHM = Algorithm(
    title="Automatic",
    idea="Start from frequent words, spaced pairs, branching patterns and the sample's own windows, refine "
    "each as a profile that chooses its own width and symmetry, and rank them by their evidence.",
    citation="Motif Explorer's own, built on EM (Lawrence and Reilly 1990) and PatternBranching",
    exact=False,
    cost="Under a second for a set of promoters. Grows no faster than the sample's size.",
    settings=AutoSettings,
    search=search,
    estimate=estimate,
    steps=STEPS,
)
