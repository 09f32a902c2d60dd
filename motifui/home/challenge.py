"""The home page's demonstration: the (15,4) challenge of Pevzner and Sze, solved in one click."""

from dataclasses import dataclass, field

import streamlit as st

from motifcore.generate.planted import plant
from motifcore.model.errors import InputError
from motifcore.model.motif import Motif
from motifcore.model.sample import Sample
from motifcore.model.wording import duration
from motifcore.plots.letters import coloured, flanks, mismatches
from motifcore.plots.stacks import stacks_of
from motifcore.plots.svg import logo_svg
from motifcore.runs.precompile.warm_up import CHALLENGE_SOLVER
from motifcore.runs.request import prepare
from motifcore.stats.accuracy import recovers
from motifui.discover.search_form import asked_of
from motifui.shell import navigation, render_throttle
from motifui.shell.page_state import PageState
from motifui.shell.state import Search, Visit
from motifui.widgets import live
from motifui.widgets.markup import escape_markdown, markup

_FLANK = 60
_INSTANT_SECONDS = 0.3


@dataclass(eq=False)
class ChallengeState(PageState):
    first_instance: Sample = field(default_factory=plant)
    search: Search | None = None


def controls(visit: Visit) -> None:
    """The button, and then the search or its answer."""
    search = visit.state(ChallengeState).search
    if search is None:
        with st.container(border=True):
            st.subheader("The motif challenge", anchor=False)
            st.markdown(
                "One word of **15** letters is hidden in each of 20 random sequences of 600 bases, with "
                "**4** letters changed every time. Two copies can differ in 8 of their 15 letters. "
                "Can you spot it?"
            )
            _solve_button(visit, "Solve the (15,4) challenge", primary=True)
    elif not search.job.done:
        live.watch([search.job], lambda: _running(visit, search))
    else:
        _answer(visit, search)
    if error := visit.errors.pop("challenge", None):
        st.error(escape_markdown(error))


def picture(visit: Visit) -> None:
    """The stretch of each sequence around its site. Once found, the sites light up and slide into line."""
    search = visit.state(ChallengeState).search
    found = search.result.motifs[0] if search and search.result and search.result.motifs else None
    markup(
        _sites_in_context(search.sample if search else visit.state(ChallengeState).first_instance, found),
        "haystack",
    )
    st.caption(
        "The sites that were found, lined up. Mutated letters are in lower case."
        if found
        else "A stretch of each of the 20 sequences. Every line holds a copy of the word."
    )


def _solve_button(visit: Visit, label: str, primary: bool = False) -> None:
    def solve() -> None:
        state = visit.state(ChallengeState)
        sample = plant() if state.search else state.first_instance
        try:
            search = visit.start(
                sample, prepare(sample, CHALLENGE_SOLVER, asked_of(sample, CHALLENGE_SOLVER))
            )
        except InputError as error:
            visit.errors["challenge"] = str(error)
            return
        state.search = search
        render_throttle.wait_briefly(search.job, _INSTANT_SECONDS)

    icon = ":material/play_arrow:" if primary else ":material/refresh:"
    st.button(label, "solve", on_click=solve, type="primary" if primary else "secondary", icon=icon)


def _running(visit: Visit, search: Search) -> None:
    with st.container(border=True):
        live.progress_bar(visit, search.job, "challenge")
        markup(live.best_logo(search.job, height=140, column=28), "challenge-frame")


def _answer(visit: Visit, search: Search) -> None:
    result, truth = search.result, search.sample.truth
    with st.container(border=True):
        if result and result.motifs and truth:
            best = result.motifs[0]
            markup(logo_svg(stacks_of(best), 140, 28), "challenge-logo")
            if recovers(truth, best):
                st.markdown(
                    f":green[:material/check_circle: **Solved in {duration(result.seconds)}.**] "
                    f"{search.title} found `{best.consensus}`, exactly the planted motif, out of a billion "
                    "possible words."
                )
            else:
                cause = (
                    "It is a heuristic, and misses now and then." if result.complete else "It was stopped."
                )
                st.markdown(
                    f"{search.title} found `{best.consensus}`, not the planted `{truth.consensus}`. {cause}"
                )
        else:
            st.warning(
                escape_markdown(search.job.error or "The search was stopped before it had found anything.")
            )
        with st.container(horizontal=True):
            if st.button(
                "See the full result", type="primary", icon=":material/arrow_forward:", icon_position="right"
            ):
                visit.show(search)
                navigation.go_to("discover")
            _solve_button(visit, "Solve another")


def _sites_in_context(sample: Sample, found: Motif | None) -> str:
    rows = []
    for site in found.sites if found else sample.truth.sites if sample.truth else ():
        before, after = flanks(sample, site, _FLANK)
        middle = f'<span class="dim">{site.text}</span>'
        if found:
            middle = f'<span class="site">{coloured(site.text, mismatches(found, site)[0][1])}</span>'
        # Where a sequence ends early, its line moves that way, so that it still fills the box.
        ends = after.count("\xa0") - before.count("\xa0")
        shift = max(-20, min(20, ends)) if ends else site.start * 7 % 41 - 20
        rows.append(
            f'<div class="dna" style="--shift:{shift}ch"><span class="dim">{before}</span>{middle}'
            f'<span class="dim">{after}</span></div>'
        )
    return f'<div class="haystack{" solved" * bool(found)}"><div class="rows">{"".join(rows)}</div></div>'
