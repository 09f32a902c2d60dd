"""What a visitor has asked the Benchmark page for, and every trial they have measured."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from motifcore.algorithms.contract import Cost
from motifcore.algorithms.run import Run
from motifcore.model.errors import InputError
from motifcore.runs.scheduling.jobs import Job
from motifcore.runs.scheduling.server import SERVER
from motifcore.runs.sweeps.plan import AXES, MAX_TRIALS, SEED, TRIAL_LIMIT, TRIALS, Sweep, Trial, grid
from motifcore.runs.sweeps.presets import PRESETS, Preset
from motifcore.runs.sweeps.table import parse_sweep
from motifcore.runs.sweeps.trials import Measurement, forecast, measure_all
from motifui.shell.page_state import PageState
from motifui.shell.state import Visit

OWN = "own"
MAX_INSTANCE_BASES = 200_000  # the form plants one of each kind to forecast the time

_FIRST_FORM = {
    "experiment": "branching-table-2",
    "size": "Quick",
    "algorithms": ["pattern-branching", "gibbs"],
    "instances": "11:2, 13:3, 15:4",
    TRIALS.name: TRIALS.default,
    SEED.name: SEED.default,
    TRIAL_LIMIT.name: 10.0,
} | dict.fromkeys(AXES, "")


@dataclass(eq=False)
class BenchmarkState(PageState):
    """`sweep` is what the form asks for, or None while `error` says what is wrong.

    A trial is the same in whichever sweep it occurs, so a larger sweep builds on a smaller one.
    """

    SAVED = ("form",)

    form: dict[str, Any] = field(default_factory=lambda: dict(_FIRST_FORM))
    view: dict[str, Any] = field(default_factory=dict)
    measured: dict[Trial, Measurement] = field(default_factory=dict)
    sweep: Sweep | None = None
    cost: Cost = Cost(0.0)
    error: str = ""
    job: Job[None] | None = None
    _checked: dict[str, object] | None = None

    @property
    def preset(self) -> Preset | None:
        return PRESETS.get(self.form["experiment"])

    @property
    def running(self) -> bool:
        return self.job is not None and not self.job.done

    def rows(self) -> dict[Trial, Measurement]:
        """The finished trials of the current sweep."""
        return {trial: found for trial in self.sweep or () if (found := self.measured.get(trial))}

    def check(self) -> None:
        """Follow the form. A change stops the sweep that was running, whose trials are kept."""
        if self._checked == self.form:
            return
        if self.job:
            self.job.stop()
        self.sweep, self.error, self.job, self._checked = None, "", None, dict(self.form)
        self.view.clear()
        try:
            sweep = self.preset.sweep(self.form["size"] == "Quick") if self.preset else _own_sweep(self.form)
            self.cost, self.sweep = forecast(sweep), sweep
        except InputError as error:
            self.error = str(error)

    def start(self, visit: Visit) -> None:
        """Measure the trials that are missing, or all of them again if none is."""
        self.check()
        if self.sweep is None or self.running:
            return
        rows = self.rows()
        if len(self.measured) > MAX_TRIALS:
            self.measured = dict(rows)
        missing = [trial for trial in self.sweep if trial not in rows] or list(rows)
        kept = self.measured.copy()
        for trial in missing:
            kept.pop(trial, None)
        # One core, so that trials are timed alike and a class shares the server.
        self.job = visit.submit(partial(_work, missing, kept), threads=1, bytes=self.cost.bytes)
        self.measured = kept

    def load(self, data: bytes, name: str) -> bool:
        """Say whether it is an older table, whose settings the sweep has now taken."""
        asked = self.sweep
        if self.sweep:
            if self.preset:
                self.sweep = self.preset.sweep_in(data, self.sweep)
            self.measured.update(parse_sweep(self.sweep, data, name))
        return self.sweep != asked

    @property
    def out_of_time(self) -> bool:
        return self.job is not None and self.job.run.interrupted and not self.job.run.stop_requested


def state_of(visit: Visit) -> BenchmarkState:
    return visit.state(BenchmarkState)


def _own_sweep(form: Mapping[str, Any]) -> Sweep:
    cells = grid(form["algorithms"], form["instances"], {key: form[key] for key in AXES})
    if any(recipe.sequences * recipe.sequence_length > MAX_INSTANCE_BASES for _, recipe in cells):
        raise InputError(
            f"Here an instance may have {MAX_INSTANCE_BASES:,} bases. Use fewer or shorter sequences, or the "
            "command `motifcore sweep`."
        )
    sizes = (replace(each, unset="") for each in (TRIALS, SEED, TRIAL_LIMIT))
    return Sweep(cells, **{each.name: each.parse(form[each.name]) for each in sizes})


def _work(trials: list[Trial], measured: dict[Trial, Measurement], run: Run) -> None:
    with run.clock.running():
        for done, (trial, measurement) in enumerate(measure_all(trials, run, SERVER.cluster), 1):
            measured[trial] = measurement
            run.report(done / len(trials))
