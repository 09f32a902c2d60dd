"""A finished search: its ranked motifs, and the selected one in full."""

from collections.abc import Callable, Mapping, Sequence
from html import escape

import streamlit as st

from motifcore.model.motif import Motif
from motifcore.model.result import Result
from motifcore.model.sample import Sample
from motifcore.model.wording import counted, duration, readable
from motifcore.plots.letters import spelling_html
from motifcore.plots.palette import motif_colour
from motifcore.plots.stacks import stacks_of
from motifcore.plots.svg import curve_svg, logo_svg
from motifui.explore import page_state as explore
from motifui.replay.watch import watch_button
from motifui.shell import navigation, render_throttle, sharing
from motifui.shell.state import Search, Visit
from motifui.widgets import known_answer, menus, motif_view, naming, site_views, verdict_check
from motifui.widgets.additions import additions_badge
from motifui.widgets.downloads import download_menu
from motifui.widgets.markup import escape_markdown, facts, figure, markup, paged

_MOTIFS_PER_PAGE = 8
# What may help when nothing was found, by the setting that it takes.
_CURES = {
    "gap": "a wider range of gaps",
    "length": "a shorter motif",
    "mismatches": "more mismatches",
    "quorum": "a lower quorum",
    "control": "another control",
}


def show_result(visit: Visit, search: Search) -> None:
    result, motif, key = search.result, search.motif, f"search{search.number}"
    if result is None:
        return
    visit.known_motif = None  # so that Explore opens on the motif that is selected here
    ranking, chosen = st.columns([1, 3.3], gap="medium")
    with ranking:
        choose_search(visit, search)
        actions(visit, search, result, "discover")
        motif_list(search.sample, result, search.motif_index, search.select, key)

    with chosen:
        sample_notes(search.sample)
        _caveats(result)
        where_planted(search, result, key)
        if motif is None:
            st.info(f"No motif was found. {advice(result)}", icon=":material/search_off:")
            _about(result, key)
            return
        draw_logo = motif_view.show_motif(search.sample, result, search.motif_index, key)
        next_steps(visit, search, result, key)
        if st.session_state.get("shown-motif") != (key, search.motif_index):
            st.session_state["shown-motif"] = key, search.motif_index
            render_throttle.let_browser_paint()
        rows = site_views.show_sites(search, key)
    site_views.show_sequences(search, rows, key)
    draw_logo()


def actions(visit: Visit, search: Search, result: Result, page: str) -> None:
    """What can be done with the whole result, which stands on that `page`."""
    with st.container(horizontal=True, gap="xsmall"):
        icon = ":material/travel_explore:"
        if result.motifs and st.button("Explore this motif", "to-explore", icon=icon, width="stretch"):
            _go_to_explore(visit, search)
        watch_button(visit, search, page)
    with st.container(horizontal=True, gap="xsmall"):
        download_menu(visit, search.sample, lambda: search.result or result, search)
        sharing.share_button(visit, search, page)


def next_steps(visit: Visit, search: Search, result: Result, key: str) -> None:
    """Under a motif's verdict: the questions that come next."""
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        verdict_check.check_button(visit, search)
        if not known_answer.planted_truth(search.sample):  # which has no organism to ask about
            icon = ":material/manage_search:"
            if st.button("Which other genes have it?", "to-genes", type="tertiary", icon=icon):
                _go_to_explore(visit, search, explore.OTHER_GENES)
            naming.library_menu(visit, key, quiet=True)
        _about(result, key)
    verdict_check.show_progress(visit, search)


def _go_to_explore(visit: Visit, search: Search, tab: str = "") -> None:
    visit.show(search)
    visit.known_motif, explore.state_of(visit).next_tab = None, tab
    navigation.go_to("explore")


def advice(result: Result) -> str:
    """What to try after a search that found nothing. It names only settings that the search had."""
    if not result.complete:
        return "Run it again, and give it more time."
    # A length that was left open cannot be shortened, but a quorum that was left open is the highest.
    had = {name for name, value in result.parameters.items() if value is not None or name == "quorum"}
    cures = [cure for name, cure in _CURES.items() if name in had]
    return f"Try {', '.join(cures or ['more sequences'])} or another algorithm."


def where_planted(search: Search, result: Result, key: str) -> None:
    """Point to the planted motif while another is shown, or say that the list lacks it."""
    if not (known_answer.planted_truth(search.sample) and result.motifs):
        return
    place = known_answer.planted_place(search.sample, result)
    if place is None and len(result.motifs) > 1:
        st.caption(f"None of these {len(result.motifs):,} motifs spells the planted one exactly.")
    elif place is not None and place != search.motif_index:
        label = f"The planted motif is number {place + 1:,}. Show it"
        icon = ":material/check_circle:"
        st.button(label, f"{key}-planted", None, search.select, (place,), type="tertiary", icon=icon)


def motif_list(
    sample: Sample,
    result: Result,
    chosen: int | None,
    on_pick: Callable[[int], None],
    key: str,
    indices: Sequence[int] | None = None,
) -> None:
    """The result's motifs, or those at `indices`, as cards to click, a page at a time."""
    indices = range(len(result.motifs)) if indices is None else indices
    place, planted, cards = st.container(), known_answer.planted_place(sample, result), []
    follow = indices.index(chosen) if chosen is not None and chosen in indices else None
    for index in (indices[at] for at in paged(len(indices), _MOTIFS_PER_PAGE, f"{key}-motif-page", follow)):
        motif = result.motifs[index]
        strength = f"{result.score_name} {figure(motif.score)}"
        if motif.e_value is not None:
            strength = (
                "could be chance" if motif_view.could_be_chance(motif) else f"E = {readable(motif.e_value)}"
            )
        if motif.details.get("repeat_family"):
            strength = "copies of a repeat"
        about = f"{counted(len(motif.sites), 'site')} · {strength}"
        cards.append(motif_card(motif, index, index == chosen, about, sample.rna, index == planted))
    with place:
        markup("".join(cards), f"{key}-motifs", on_pick=on_pick)


def motif_card(
    motif: Motif, index: int, chosen: bool, about: str, rna: bool = False, planted: bool = False
) -> str:
    name = "✓ The planted motif" if planted else motif.name
    return (
        f'<div class="card{" chosen" * chosen}" style="--motif:{motif_colour(index)}" '
        f'data-pick="{index}" role="button" tabindex="0" title="{escape(motif.verdict)}">'
        f'<span class="rank">{index + 1}</span>'
        f"<div>{logo_svg(stacks_of(motif, rna=rna), 34, 13, axes=False)}"
        + f'<div class="name"><b>{escape(name)}</b></div>'
        * bool(name)
        + f'<div class="name word">{spelling_html(motif, rna)}</div>'
        f'<div class="name dim">{escape(about)}</div></div></div>'
    )


def counter_facts(seconds: float, counters: Mapping[str, float]) -> list[tuple[str, str, str]]:
    time = "search time", duration(seconds), "The search alone, without compiling or waiting for a core."
    return [time] + [(name, figure(value), "") for name, value in counters.items()]


def _summary(search: Search) -> str:
    if search.result is None:
        ending = "did not finish" if search.cut_off else "failed"
        return f"{search.title}: {ending if search.job.done else 'running'}"
    return (
        f"{search.title}: {counted(len(search.result.motifs), 'motif')} in {duration(search.result.seconds)}"
    )


def choose_search(visit: Visit, search: Search) -> None:
    """What `search` found in brief, as a menu if its sample has been searched more than once."""
    searches = sorted(visit.searches_of(search.sample), key=lambda each: each.number)
    if len(searches) < 2 or search not in searches:
        st.markdown(f"**{escape_markdown(_summary(search))}**")
    else:
        _search_menu(visit, search, searches)
    if search.result:
        additions_badge(search.result.algorithm, search.result.parameters)


def _search_menu(visit: Visit, search: Search, searches: list[Search]) -> None:
    key = f"search-menu-{search.number}-{len(searches)}"
    st.session_state[key] = searches.index(search)
    st.selectbox(
        "Your runs on this sample",
        range(len(searches)),
        format_func=lambda at: f"{at + 1}. {_summary(searches[at])}",
        key=key,
        on_change=lambda: visit.show(searches[st.session_state[key]]),
        label_visibility="collapsed",
    )


def sample_notes(sample: Sample) -> None:
    """What was skipped or changed on the way in, such as unknown gene names."""
    if sample.notes:
        st.caption(f":orange[:material/warning:] {escape_markdown(' '.join(sample.notes))}")


def _caveats(result: Result) -> None:
    notes = [escape_markdown(note) for note in result.notes]
    if not result.complete:
        st.warning(notes.pop() if notes else "The search did not finish.", icon=":material/stop_circle:")
    if result.guarantee:
        st.caption(f":green-badge[:material/verified: Guaranteed] {escape_markdown(result.guarantee)}")
    if notes:
        st.caption(f":material/info: {' '.join(notes)}")


def _about(result: Result, key: str) -> None:
    settings = ", ".join(f"{name} {value}" for name, value in result.parameters.items() if value is not None)
    if (
        menu := menus.popover("About this run", f"{key}-run", icon=":material/timeline:", type="tertiary")
    ) is None:
        return
    with menu, st.container(width=400):
        curve = curve_svg(result.history, result.seconds, result.score_name)
        markup(curve + facts(counter_facts(result.seconds, result.counters)), f"{key}-about")
        st.caption(escape_markdown(f"{result.algorithm} with {settings}."))
