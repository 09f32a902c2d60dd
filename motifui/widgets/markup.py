"""Our own HTML and SVG on a page, and users' text kept as text.

Put a user's text through `html.escape` for `markup`, and through `escape_markdown` for anything that
Streamlit reads as Markdown: labels, captions, headings, help and messages.
"""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from html import escape
from pathlib import Path

import streamlit as st

from motifcore.model.wording import readable
from motifcore.plots import letters

ASSETS = Path(__file__).parent / "assets"

_component = st.components.v2.component(
    "motif_markup",
    html='<div id="root"></div>',
    css=letters.STYLE + (ASSETS / "markup.css").read_text(encoding="utf-8"),
    js=(ASSETS / "markup.js").read_text(encoding="utf-8"),
)

_MARKDOWN = re.compile(r"[\\`*_{}\[\]<>#|~$&]|^[-+]|(?:(?<=^\d)|(?<=^\d\d))[.)]")
# Links, emoji, icons and arrows are spotted after the escapes are gone, so these need an invisible break.
_SPOTTED = re.compile(r"(?<=:)(?=\S)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)


@lru_cache(maxsize=1024)  # the same labels and help texts are on every page
def escape_markdown(text: str) -> str:
    """Markdown that shows `text` as it is, on one line."""
    return _MARKDOWN.sub(r"\\\g<0>", _SPOTTED.sub("\u2060", " ".join(text.split())))


def markup(
    html: str, key: str, *, on_pick: Callable[[int], None] | None = None, height: int | None = None
) -> None:
    """Show `html`, which scrolls beyond `height` pixels and follows the theme.

    A click on an element with `data-pick="3"` calls `on_pick(3)` before the next run.
    """

    def picked() -> None:
        value = str(st.session_state[key].get("pick"))
        if on_pick and re.fullmatch("[0-9]{1,9}", value):
            on_pick(int(value))

    data = {"html": html, "height": height, "pickable": on_pick is not None}
    _component(data=data, key=key, on_pick_change=picked)


def figure(value: float) -> str:
    """A score or a count, no more exact than a reader needs."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e13 else readable(value, 3)


def facts(items: Iterable[tuple[str, str, str]]) -> str:
    """A row of (label, value, explanation on hover)."""
    cells = (
        f'<div title="{escape(meaning)}"><div class="label dim">'
        f'{escape(label)}</div><div class="value">{escape(value)}</div></div>'
        for label, value, meaning in items
    )
    return f'<div class="facts">{"".join(cells)}</div>'


def paged(count: int, size: int, key: str, follow: int | None = None) -> range:
    """The indices on the current page of a long list. It turns to index `follow` whenever that changes."""
    pages = -(-count // size)
    if pages <= 1:
        return range(count)
    page = st.pagination(pages, default=(follow or 0) // size + 1, key=f"{key}-{follow}", max_visible_pages=5)
    return range((page - 1) * size, min(page * size, count))
