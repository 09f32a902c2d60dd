"""The page's state lives in its address, so that the address is always a link to what is on the screen."""

import secrets
from collections.abc import Callable, Iterable
from typing import TypedDict, TypeVar
from urllib.parse import urlencode, urlsplit

import streamlit as st

from motifcore.model.errors import InputError
from motifcore.model.settings import Field
from motifui.classroom.page_state import ClassroomState
from motifui.shell.state import Visit
from motifui.widgets import menus
from motifui.widgets.markup import escape_markdown

Value = TypeVar("Value")

SEED = Field("seed", int, 1, "Seed", "", 0, 2**32 - 1)


def restore(visit: Visit) -> None:
    """A visitor who comes back from another page finds the classroom as they left it."""
    if not st.query_params:
        st.query_params.update(visit.state(ClassroomState).address)


def remember(visit: Visit) -> None:
    visit.state(ClassroomState).address = st.query_params.to_dict()


def read(name: str, parse: Callable[[str], Value], default: Value) -> Value:
    """A checked parameter. A wrong one is explained, and taken off the address."""
    if name not in st.query_params:
        return default
    try:
        return parse(st.query_params[name])
    except InputError as error:
        del st.query_params[name]
        st.warning(escape_markdown(f"The link's {name} was left out. {error}"))
        return default


def choice(name: str, choices: Iterable[str], default: str) -> str:
    return read(name, Field(name, str, default, name, "", choices=tuple(choices)).parse, default)


def seed(default: int) -> int:
    """Always written back, so that a link does not depend on a default."""
    value = read("seed", SEED.parse, default)
    if "seed" not in st.query_params:
        st.query_params["seed"] = str(value)
    return value


def reseed() -> None:
    st.query_params.pop("dna", None)
    st.query_params["seed"] = str(secrets.randbelow(1_000_000))


class Binding(TypedDict):
    key: str
    on_change: Callable[[], None]


def bound(name: str, value: object, key: str) -> Binding:
    """The options of a widget that shows `value` and writes its changes to the address."""
    st.session_state[key] = value
    return {"key": key, "on_change": lambda: st.query_params.update({name: str(st.session_state[key])})}


def share_button() -> None:
    if (menu := menus.popover("Share", "lesson-share", icon=":material/link:")) is None:
        return
    with menu:
        st.caption("This link opens the same thing on any screen that can reach this server.")
        page = (st.context.url or "").partition("?")[0]
        st.code(f"{page}?{urlencode(st.query_params.to_dict())}", None, wrap_lines=True)
        if urlsplit(page).hostname in ("localhost", "127.0.0.1", "::1"):
            st.caption(
                "This address works only on your own computer. For a class, start the app with "
                "`--host 0.0.0.0`, and open it by this computer's name on the network."
            )
