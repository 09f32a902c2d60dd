"""A sweep before, during and after its run: a chart, a sentence and the table."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from statistics import fmean

import streamlit as st

from motifcore.model.errors import InputError
from motifcore.model.wording import counted, duration
from motifcore.plots.sweeps import TITLES, heat_map, measure_chart
from motifcore.runs.sweeps.plan import Solver, Sweep, setting_labels
from motifcore.runs.sweeps.presets import OLDER_TABLE
from motifcore.runs.sweeps.summary import Summary, spell, summarise, summary_columns
from motifcore.runs.sweeps.table import format_sweep
from motifui.benchmark.form import bound
from motifui.benchmark.page_state import BenchmarkState
from motifui.shell.state import QUEUE, Visit
from motifui.widgets import figures, live
from motifui.widgets.markup import escape_markdown

_FRAME_SECONDS = 1.0
_BARS, _MAP = "By instance", "(l,d) map"
_MEANINGS = {
    "success": "The share of trials whose first motif spells the planted one exactly, with its 95% interval.",
    "performance_coefficient": "Of the bases that are planted or predicted, the share that are both: the "
    "mean, with its 95% interval. Chance matches keep even the right motif below 1.",
    "seconds": "The median search time on one core, without compiling or waiting.",
}
_COLUMN_HELP = {
    "trials": "How many trials were judged. One that ran out of time is judged on what it had found.",
    "success": _MEANINGS["success"],
    "coefficient": _MEANINGS["performance_coefficient"],
    "time": _MEANINGS["seconds"],
    "published time": "On the authors' computer, around the year 2002.",
}


def show_sweep(visit: Visit, state: BenchmarkState) -> None:
    if (sweep := state.sweep) is None:
        return
    if state.job and state.running:
        job = state.job

        def frame() -> None:
            live.progress_bar(visit, job, "benchmark")
            _results(state, sweep)

        live.watch([job], frame, _FRAME_SECONDS)
        return
    if state.job and state.job.error:
        st.error(escape_markdown(state.job.error), icon=":material/error:")
    elif state.out_of_time:
        limit = duration(QUEUE.limits.seconds_per_job)
        st.warning(
            f"A run may take {limit} on this server. Resume goes on from here.", icon=":material/timer:"
        )
    _results(state, sweep)


def _results(state: BenchmarkState, sweep: Sweep) -> None:
    rows, preset = state.rows(), state.preset
    summaries = summarise(sweep, rows, preset.published if preset else None)
    shapes = {cell.recipe.shapes[0] for cell in sweep.cells}
    block = len(shapes) > len({length for length, _ in shapes}) + 2
    state.view.setdefault("measure", preset.measure if preset else "success")
    state.view.setdefault("chart", _MAP if block else _BARS)
    with st.container(horizontal=True, vertical_alignment="center"):
        hidden = {"required": True, "label_visibility": "collapsed"}
        st.segmented_control(
            "Measure", TITLES, format_func=TITLES.get, **hidden, **bound(state.view, "measure")
        )  # type: ignore[call-overload]
        if len(shapes) > 1:
            st.segmented_control("Chart", (_BARS, _MAP), **hidden, **bound(state.view, "chart"))  # type: ignore[call-overload]
        mapped = _choose_map(state, summaries) if state.view["chart"] == _MAP else []
        st.space("stretch")
        st.download_button(
            "Download CSV",
            partial(format_sweep, sweep, state.measured),
            f"sweep-{state.form['experiment']}.csv",
            "text/csv",
            help="A row per trial, with the seed of its instance.",
            on_click="ignore",
            icon=":material/download:",
            disabled=not rows,
        )
        _upload(state)
    if error := st.session_state.pop("benchmark-file-error", ""):
        st.error(escape_markdown(error), icon=":material/block:")
    measure, ink = state.view["measure"], "#E6EBF2" if st.context.theme.type == "dark" else "#1B2430"
    figure = heat_map(mapped, measure, ink) if mapped else measure_chart(summaries, measure, ink)
    figures.chart(figure, f"benchmark-{measure}", "benchmark-figure")
    st.markdown(_sentence(state, sweep, summaries, len(rows)), help=_MEANINGS[measure])
    for note in list(dict.fromkeys(each.note for each in summaries if each.note))[:3]:
        st.caption(f":material/info: {escape_markdown(note)}")
    if rows:
        columns = summary_columns(summaries)
        headings = {name: st.column_config.TextColumn(help=_COLUMN_HELP.get(name)) for name in columns}
        st.dataframe(columns, hide_index=True, column_config=headings)


def _choose_map(state: BenchmarkState, summaries: Sequence[Summary]) -> list[Summary]:
    """The cells of one map: one algorithm, on instances that differ only in l and d."""
    labels = setting_labels([each.cell.recipe for each in summaries])
    maps: dict[str, list[Summary]] = {}
    for each in summaries:
        maps.setdefault(
            ", ".join(filter(None, (str(each.cell.solver), labels[each.cell.recipe]))), []
        ).append(each)
    state.view.setdefault("map", next(iter(maps)))
    if len(maps) > 1:
        st.selectbox("Algorithm", maps, label_visibility="collapsed", width=220, **bound(state.view, "map"))
    return maps[state.view["map"]]


def _upload(state: BenchmarkState) -> None:
    def read() -> None:
        if file := st.session_state["benchmark-file"]:
            try:
                if state.load(file.getvalue(), file.name):
                    st.toast(OLDER_TABLE, duration="infinite")
            except InputError as error:
                st.session_state["benchmark-file-error"] = str(error)

    with st.popover("Open CSV", icon=":material/upload:", disabled=state.running), st.container(width=400):
        st.file_uploader("A file of this same sweep, to view or resume", key="benchmark-file", on_change=read)


def _sentence(state: BenchmarkState, sweep: Sweep, summaries: Sequence[Summary], done: int) -> str:
    measure = state.view["measure"]
    if not done:
        cited = any(getattr(each.published, measure) is not None for each in summaries)
        diamonds = " The diamonds are the published figures." * (cited and state.view["chart"] == _BARS)
        opening = "The chart" if state.running else "Press **Run**, and the chart"
        return f"{opening} fills in as trials finish.{diamonds}"
    progress = f"**{done:,} of {len(sweep):,} trials done.**"
    if done == len(sweep):
        progress = f":green[:material/check_circle: **All {counted(done, 'trial')} done.**]"
    elif not state.running:
        progress = f":orange[:material/pause_circle: {progress}] Resume runs the rest."
    return f"{progress} {_ranking(summaries, measure)}"


def _ranking(summaries: Sequence[Summary], measure: str) -> str:
    """The best and the worst algorithm, on the instances where every one has been judged."""
    solvers = {each.cell.solver for each in summaries}
    judged = Counter(each.instance for each in summaries if each.trials)
    lacking = {each.instance for each in summaries if judged[each.instance] < len(solvers)}
    values: dict[Solver, list[float]] = {}
    for each in summaries:
        if each.instance not in lacking:
            values.setdefault(each.cell.solver, []).append(getattr(each, measure).value)
    if not values:
        return ""
    means = sorted(
        ((fmean(v), escape_markdown(str(solver))) for solver, v in values.items()),
        reverse=measure != "seconds",
    )
    (best, leader), (worst, last) = ((spell(measure, mean), name) for mean, name in (means[0], means[-1]))
    scope = "On the instances that all have searched" if lacking else "On average"
    if lacking and len(solvers) == 1:
        scope = "On the instances searched"
    subject = f"{scope}, {'the ' * (measure != 'success')}{TITLES[measure].lower()}"
    if best == worst:
        return f"{subject} is {best}{' for every algorithm' * (len(means) > 1)}."
    return f"{subject} ranges from {best} for {leader} to {worst} for {last}."
