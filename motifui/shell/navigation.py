"""The frame around every page: navigation, style, link parameters and the current sample.

With a pages/ folder, a fresh server runs a deep-linked page without app.py. So every page begins with
`open_page`, which sets up the navigation itself if app.py has not.
"""

from contextlib import suppress
from contextvars import ContextVar
from copy import copy
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.navigation.page import StreamlitPage

from motifcore.io.bundled.samples import load_bundled
from motifcore.model.errors import InputError
from motifcore.model.paths import APP_ROOT
from motifcore.model.wording import counted
from motifui.shell import render_throttle, tab, warming, workspaces
from motifui.shell.state import QUEUE, Visit, number_of
from motifui.widgets.markup import ASSETS, escape_markdown


class Entry(NamedTuple):
    title: str
    icon: str
    summary: str


# The key is the page's URL and the name of its script.
PAGES = {
    "home": Entry("Home", "home", "The motif challenge, solved in one click."),
    "data": Entry("Data", "database", "Bring sequences or genes, or plant a motif."),
    "discover": Entry("Discover", "search", "Run an algorithm and watch the motif appear."),
    "explore": Entry("Explore", "travel_explore", "See where a motif lies and which factor it may be."),
    "dyads": Entry("Dyads", "link", "Find two-part motifs and their spacing."),
    "compare": Entry("Compare", "compare_arrows", "Race several algorithms on one sample."),
    "benchmark": Entry("Benchmark", "monitoring", "Measure algorithms on many planted instances."),
    "classroom": Entry("Classroom", "school", "Play the challenge and step through each idea."),
}

_EXPLORE_DEMO = "yeast_gal"  # a planted instance has no genes or factors to explore

_LOGO = (ASSETS / "logo.svg").read_text(encoding="utf-8")
_STYLE = f"<style>{(ASSETS / 'page.css').read_text(encoding='utf-8')}</style>"

_routed = ContextVar("routed", default=False)


class _NothingToShow(Exception):
    """Ends a page. Unlike `st.stop`, it lets the frame around the page finish."""


def route() -> None:
    """Run the page that the visitor asked for."""
    page, before = _navigation(), _routed.set(True)
    try:
        with render_throttle.drawing(st.session_state.setdefault("errand", render_throttle.Errand())):
            notices = st.empty()
            with suppress(_NothingToShow):
                page.run()
            tab.end_run()
            _show_notices(notices)
    finally:
        _routed.reset(before)


def open_page(name: str) -> Visit:
    """The first call of every page's script."""
    if not _routed.get():
        _navigation()
        # Start again, now through app.py. Widgets made without it get other ids, and lose the first click.
        if not st.session_state.get("rerouted"):
            st.session_state["rerouted"] = True
            st.rerun()
    title = "Motif Explorer" if name == "home" else f"{PAGES[name].title} · Motif Explorer"
    st.set_page_config(title, _LOGO, layout="wide")
    st.logo(_LOGO, size="large")
    st.html(_STYLE)
    warming.start()
    if name != "home":
        # plotly would use a half-imported pandas, were another thread just importing it. This waits for it.
        import_module("pandas")
    try:
        visit = tab.visit_for(name)
    except InputError as error:
        _dead_link(str(error))
        raise _NothingToShow from None
    if key := link_parameter("sample"):
        try:
            visit.use(load_bundled(key))
        except InputError as error:
            st.warning(escape_markdown(str(error)))
    if name == "explore" and not visit.samples:
        visit.offer_demo(load_bundled(_EXPLORE_DEMO))
    return visit


def link_parameter(name: str) -> str | None:
    """A parameter of the link, once: it is taken off the address, so that it never undoes a later choice."""
    return st.query_params.pop(name, None)


def link_to(name: str, label: str | None = None, **options: Any) -> None:
    """A link to a page. The options are those of `st.page_link`."""
    options.setdefault("icon", f":material/{PAGES[name].icon}:")
    st.page_link(_page(name), label=label, **options)


def go_to(name: str, **query_params: str) -> None:
    st.switch_page(_page(name), query_params=query_params)


def heading(visit: Visit, title: str) -> None:
    """The page's title, and the menu of the visitor's samples."""
    current = number_of(visit.sample)
    samples = {number_of(sample): sample for sample in reversed(visit.samples)}
    labels: dict[int, str] = {}
    for number, sample in sorted(samples.items()):
        label = f"{'Demo: ' * (sample is visit.demo)}{sample.title[:60]} · {counted(len(sample), 'sequence')}"
        labels[number] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
    key = f"sample-menu-{current}-{len(samples)}"
    st.session_state[key] = current

    def chosen() -> None:
        # A late repeat of the menu's old value must not undo a sample that a button has made since.
        if st.session_state[key] != current:
            visit.use(samples[st.session_state[key]])

    with st.container(horizontal=True, vertical_alignment="center"):
        st.header(title, anchor=False, width="stretch")
        if title != "Discover" and visit.search and not visit.search.job.done:
            _running_badge(visit)
        if visit.sample is visit.demo:
            meaning = (
                "An example, shown because you have not brought sequences. Your earlier work is on Home."
            )
            st.badge("Demo", icon=":material/science:", color="orange", help=meaning)
        else:
            st.caption("Sample", width="content")
        st.selectbox(
            "Sample",
            samples,
            format_func=labels.__getitem__,
            key=key,
            on_change=chosen,
            label_visibility="collapsed",
            width=360,
        )
        if title != "Data":
            link_to("data", "Other data", icon=":material/add:")


def page_cards() -> None:
    """A card for every page but the home page."""
    names = [name for name in PAGES if name != "home"]
    for name, column in zip(names, st.columns(len(names), border=True), strict=True):
        with column:
            link_to(name, f"**{PAGES[name].title}**")
            st.caption(PAGES[name].summary)


def _dead_link(cause: str) -> None:
    st.warning(cause, icon=":material/link_off:")
    if st.button("Go to Home", "dead-link-home", type="primary", icon=":material/home:"):
        go_to("home")


def _show_notices(place: DeltaGenerator) -> None:
    """What the visitor must know about the saving of their work, above the page."""
    current = tab.current_tab()
    if not (current and (work := current.work) and (work.notices or work.problem)):
        return
    with place.container():
        while work.notices:
            st.warning(work.notices.pop(), icon=":material/warning:")
        if work.problem:
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.warning(
                    "**Your latest work is not saved**, but is still open here. "
                    f"{escape_markdown(work.problem)} The app will keep trying.",
                    icon=":material/save:",
                )
                workspaces.save_button(work.visit, "unsaved-workspace")


@st.fragment(run_every=1)
def _running_badge(visit: Visit) -> None:
    if QUEUE.jobs_of(visit.visitor):
        link_to("discover", "Your search is running", icon=":material/hourglass_top:")
    else:
        link_to("discover", "Your search has finished", icon=":material/check_circle:")


def _script(name: str) -> Path:
    return APP_ROOT / "pages" / f"{name}.py"


def _page(name: str) -> StreamlitPage:
    """A copy, since Streamlit marks the page that is to run. Making one anew looks at the disk five times."""
    return copy(_made_page(name))


@cache
def _made_page(name: str) -> StreamlitPage:
    # No icon: the browser would fetch it from Google, to use as the tab's picture.
    return st.Page(_script(name), title=PAGES[name].title, url_path=name, default=name == "home")


def _navigation() -> StreamlitPage:
    return st.navigation([_page(name) for name in PAGES], position="top")
