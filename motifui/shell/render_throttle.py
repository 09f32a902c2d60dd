"""All pages share one interpreter. They take turns with it, and in a rush they leave out what can wait."""

import heapq
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from streamlit import runtime

from motifcore.runs.scheduling.jobs import Job
from motifui.shell import wake
from motifui.shell.state import CROWD, PROCESSES

_CLASS = 10  # so many at once will soon want searches
_CRUSH_FRAME_SECONDS = 6.0
_FRAMES_PER_SECOND = 10  # for all visitors together
_SLOWEST_FRAME_SECONDS = 1.5
_PAINT_SECONDS = 0.15  # the browser is still busy with the click itself for most of this
_TURN_SECONDS = 0.2  # a page that takes longer goes on, but beside the next
_PAUSE_SECONDS = 5.0  # a visitor who clicks again sooner is still in the middle of something


@dataclass
class Errand:
    """A visitor's run of quick clicks: when it `began`, and when its last page `ended`."""

    began: float = 0.0
    ended: float = -_PAUSE_SECONDS


class _Line:
    """A lock that goes to the waiting thread with the earliest ticket."""

    def __init__(self) -> None:
        self._guard, self._taken = threading.Lock(), False
        self._waiting: list[tuple[float, int, threading.Event]] = []

    @contextmanager
    def at_front(self, ticket: float) -> Iterator[None]:
        called = threading.Event()
        with self._guard:
            if self._taken:
                heapq.heappush(self._waiting, (ticket, threading.get_ident(), called))
            else:
                called.set()
            self._taken = True
        called.wait()
        try:
            yield
        finally:
            with self._guard:
                self._taken = bool(self._waiting)
                if self._waiting:
                    heapq.heappop(self._waiting)[-1].set()


_line = _Line()
_turn_ended = threading.Condition()
_turns: dict[int, float] = {}  # when each thread's turn runs out


@contextmanager
def drawing(errand: Errand | None = None) -> Iterator[None]:
    """Draw a page in turn: threads that fight over the GIL take longer than one after another.

    The oldest errand goes first. Its search then runs on another core while the others' pages are drawn.
    """
    errand = errand or Errand()
    if time.monotonic() - errand.ended > _PAUSE_SECONDS:
        errand.began = time.monotonic()
    CROWD.drawing[thread := threading.get_ident()] = errand.began
    if CROWD.active >= _CLASS:
        PROCESSES.start()
    try:
        _take_turn()
        yield
    finally:
        errand.ended = time.monotonic()
        end_turn()
        del CROWD.drawing[thread]


def _take_turn() -> None:
    thread = threading.get_ident()
    with _line.at_front(CROWD.drawing[thread]), _turn_ended:
        while (left := max(_turns.values(), default=0) - time.monotonic()) > 0:
            _turn_ended.wait(left)
        if CROWD.rush:
            wake.let_messages_out()
        _turns[thread] = time.monotonic() + _TURN_SECONDS


def end_turn() -> None:
    """Let the next page start. Call it before waiting, or before slow work that can be shared."""
    with _turn_ended:
        _turns.pop(threading.get_ident(), None)
        _turn_ended.notify()


def before_slow_work() -> None:
    """Send what has been drawn, which would otherwise trickle out beside the work, and end the turn."""
    wake.let_messages_out()
    end_turn()


def let_browser_paint() -> None:
    """Show what has been drawn, before a chart that would hold it up. In a rush, pages wait in any case.

    The browser takes all the messages that have come in one go, and paints only after the last.
    """
    if runtime.exists() and not CROWD.rush:
        before_slow_work()
        time.sleep(_PAINT_SECONDS)


def wait_briefly(job: Job[object], seconds: float) -> None:
    """A job that ends within a frame's time goes straight to its result."""
    wait_aside(job, min(frame_seconds(seconds), _SLOWEST_FRAME_SECONDS))


def wait_aside(job: Job[object], seconds: float) -> None:
    """Other pages are drawn meanwhile, and then this one has its turn again."""
    end_turn()
    job.wait(seconds)
    if threading.get_ident() in CROWD.drawing:
        _take_turn()


def frame_seconds(wanted: float) -> float:
    """The pause between live frames. It grows with the number of active visitors."""
    if CROWD.crush:
        return max(wanted, _CRUSH_FRAME_SECONDS)
    return max(wanted, min(CROWD.active / _FRAMES_PER_SECOND, _SLOWEST_FRAME_SECONDS))
