"""Work with the server's event loop: have it redraw a visitor's fragment, or wait until it has caught up.

Streamlit has no public way to do either, so this module touches its internals.
tests/browser/test_race_secrets.py shows when an upgrade breaks it.
"""

import math
import threading
import time
from dataclasses import dataclass

import streamlit as st
from streamlit import runtime
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.runtime.scriptrunner_utils.script_run_context import ThreadState, get_script_run_ctx

# The loop has nothing left to do if it goes round a few times, each in less time than one message takes.
# A slower computer shows in its quickest round, of which a message takes several times as long.
_IDLE_ROUNDS, _IDLE_ROUND_SECONDS, _IDLE_MULTIPLE = 4, 30e-6, 3
_LONGEST_WAIT_SECONDS = 0.05  # enough for the longest page
_quickest_round = math.inf


@dataclass(eq=False)
class Waker:
    """One per session. `request` is what its browser would send to have the fragment drawn again."""

    session: str = ""
    request: BackMsg | None = None

    def wake(self) -> None:
        """From any thread. Nothing happens if the visitor has left, or is on another page."""
        if self.request is not None and runtime.exists():
            server = runtime.get_instance()
            loop = server._get_async_objs().eventloop
            loop.call_soon_threadsafe(server.handle_backmsg, self.session, self.request)


def this_fragment() -> Waker:
    """Call it inside a fragment. The session's waker then draws that one, and no earlier one."""
    waker: Waker = st.session_state.setdefault("waker", Waker())
    if (context := get_script_run_ctx()) and runtime.exists():
        request = BackMsg()
        rerun = request.rerun_script
        rerun.fragment_id, rerun.is_auto_rerun = ThreadState.get().fragment_id or "", True
        rerun.page_script_hash, rerun.query_string = context.page_script_hash, context.query_string
        waker.session, waker.request = context.session_id, request
    return waker


def let_messages_out() -> None:
    """Leave the GIL to the event loop until it has sent what has been drawn.

    It gives up the GIL after every message, so beside threads that draw it would fall seconds behind.
    """
    if not runtime.exists():
        return
    loop = runtime.get_instance()._get_async_objs().eventloop
    idle, deadline = threading.Event(), time.perf_counter() + _LONGEST_WAIT_SECONDS

    def look(before: float, quick_rounds: int) -> None:
        global _quickest_round
        now = time.perf_counter()
        _quickest_round = min(_quickest_round, now - before)
        quick = now - before < max(_IDLE_ROUND_SECONDS, _IDLE_MULTIPLE * _quickest_round)
        quick_rounds = quick_rounds + 1 if quick else 0
        if quick_rounds == _IDLE_ROUNDS or now > deadline:
            idle.set()
        else:
            loop.call_soon(look, now, quick_rounds)

    loop.call_soon_threadsafe(look, -math.inf, 0)
    idle.wait(_LONGEST_WAIT_SECONDS)
