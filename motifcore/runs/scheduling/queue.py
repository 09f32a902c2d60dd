"""One server's cores, shared fairly between its visitors.

Every job has a thread, but only as many jobs as there are cores hold a turn. Between two units of work a
job whose slice is used up hands its turn on. The next goes to the visitor who holds the fewest and has waited
longest, so ten jobs of one visitor weigh as much as one job of another.
"""

import gc
import threading
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from motifcore.algorithms.run import Run, available_cores
from motifcore.model.errors import InputError
from motifcore.model.limits import MAX_SEARCH_BYTES
from motifcore.runs.precompile.compile_worker import Compilation
from motifcore.runs.scheduling.jobs import Job, Outcome

_SLICE_SECONDS = 0.1
_POLL_SECONDS = 0.1


@dataclass(frozen=True, kw_only=True)
class Limits:
    cores: int = field(default_factory=available_cores)
    jobs: int = 256
    jobs_per_visitor: int = 32
    seconds_per_job: float = 900.0  # spent holding a turn
    bytes: float = MAX_SEARCH_BYTES  # the estimates of all started jobs together
    stop_after_seconds: float = 15.0  # of absence: long enough for a dropped connection to come back
    forget_after_seconds: float = 180.0


@dataclass(eq=False)
class Visitor:
    """`present` says whether they are still connected; `forget` frees what is kept for them.

    `on_absence` is called just before their jobs are stopped because they have left.
    """

    present: Callable[[], bool] = lambda: True
    forget: Callable[[], None] = lambda: None
    last_seen: float = field(default_factory=time.monotonic)
    last_served: float = 0.0
    on_absence: Callable[[], None] = lambda: None


@dataclass(eq=False)
class _Ticket:
    visitor: Visitor
    bytes: float
    job: Job[object] = field(init=False)
    turn: threading.Event = field(default_factory=threading.Event)
    called: threading.Event = field(default_factory=threading.Event)  # for its turn, or after a Stop
    since: float = field(default_factory=time.monotonic)  # when it last got or gave up a turn
    served: float = 0.0
    started: bool = False


class JobQueue:
    def __init__(self, limits: Limits | None = None) -> None:
        self.limits = limits or Limits()
        self._lock = threading.RLock()
        self._tickets: list[_Ticket] = []
        self._visitors: set[Visitor] = set()
        self._watching = False

    def watch(self, visitor: Visitor) -> None:
        """Keep an eye on a visitor: once they have left, their jobs stop and they are forgotten."""
        with self._lock:
            self._visitors.add(visitor)
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch_visitors, name="motifcore-visitors", daemon=True).start()

    def submit(
        self,
        visitor: Visitor,
        work: Callable[[Run], Outcome],
        *,
        threads: int | None = None,
        time_limit: float | None = None,
        bytes: float = 0.0,
        compiled: Compilation | None = None,
    ) -> Job[Outcome]:
        """Start `work(run)` in the background. It shares the cores whenever it asks `run.should_stop()`.

        If another process is compiling its kernels, it first waits for `compiled`.
        """
        ticket = _Ticket(visitor, bytes)
        ticket.job = job = Job(
            work,
            threads=threads or self.limits.cores,
            time_limit=time_limit,
            take_turn=lambda: self._turn(ticket),
            compiled=compiled,
        )
        with self._lock:
            if len(self.jobs_of(visitor)) >= self.limits.jobs_per_visitor:
                raise InputError(
                    f"You have {self.limits.jobs_per_visitor} runs going already. Stop one, or wait for it."
                )
            if len(self._tickets) >= self.limits.jobs:
                raise InputError("The server is full of other visitors' runs. Try again in a moment.")
            self._tickets.append(ticket)
            self.watch(visitor)
            self._give_turns()
        threading.Thread(target=self._serve, args=(ticket,), name="motifcore-job", daemon=True).start()
        return job

    def jobs_of(self, visitor: Visitor) -> list[Job[object]]:
        """The visitor's unfinished jobs."""
        with self._lock:
            return [t.job for t in self._tickets if t.visitor is visitor and not t.job.done]

    def place(self, job: Job[object]) -> int:
        """Where a job that has yet to start stands in line, from 1; otherwise 0."""
        with self._lock:
            line = [ticket.job for ticket in self._line() if not ticket.started]
        return line.index(job) + 1 if job in line else 0

    def others(self, visitor: Visitor) -> int:
        """With how many other visitors the cores are shared just now."""
        with self._lock:
            return len({ticket.visitor for ticket in self._tickets} - {visitor})

    def active_visitors(self) -> int:
        """How many visitors have an unfinished job."""
        with self._lock:
            return len({ticket.visitor for ticket in self._tickets if not ticket.job.done})

    def _serve(self, ticket: _Ticket) -> None:
        try:
            self._await(ticket)
            ticket.job.perform()
        finally:
            with self._lock:
                self._tickets.remove(ticket)
                self._give_turns()

    def _turn(self, ticket: _Ticket) -> int:
        now = time.monotonic()
        if now - ticket.since >= _SLICE_SECONDS:
            with self._lock:
                if ticket.turn.is_set():
                    ticket.served += now - ticket.since
                    ticket.since = ticket.visitor.last_served = now
                    ticket.turn.clear()
                    self._give_turns()
        if ticket.served >= self.limits.seconds_per_job:
            ticket.job.run.interrupted = True
        else:
            self._await(ticket)
        return max(1, self.limits.cores // max(1, len(self._tickets)))

    def _await(self, ticket: _Ticket) -> None:
        """Asleep until called: a hundred threads that woke to look would keep taking the GIL."""
        while not ticket.job.run.stop_requested and not ticket.turn.is_set():
            ticket.called.wait()
            ticket.called.clear()

    def _line(self) -> list[_Ticket]:
        held = Counter(ticket.visitor for ticket in self._tickets if ticket.turn.is_set())
        waiting = [ticket for ticket in self._tickets if not ticket.turn.is_set()]
        return sorted(waiting, key=lambda t: (held[t.visitor], t.visitor.last_served, t.since))

    def _give_turns(self) -> None:
        """Give out the free turns. A job that waits for the compiler keeps nobody else waiting."""
        busy = sum(ticket.turn.is_set() and not ticket.job.compiling for ticket in self._tickets)
        for _ in range(self.limits.cores - busy):
            taken = sum(ticket.bytes for ticket in self._tickets if ticket.started)
            # Small jobs always fit, or one large job would hold up everybody.
            room = max(self.limits.bytes - taken, self.limits.bytes / 100) if taken else float("inf")
            ticket = next((t for t in self._line() if t.started or t.bytes <= room), None)
            if ticket is None:
                return
            ticket.started = True
            ticket.since = ticket.visitor.last_served = time.monotonic()
            ticket.turn.set()
            ticket.called.set()

    def _watch_visitors(self) -> None:
        while True:
            time.sleep(_POLL_SECONDS)
            if self._check_absences():
                gc.collect()  # a job and its run refer to each other
            with self._lock:
                self._give_turns()
                for ticket in self._tickets:  # one with a turn too, in case two of its threads were waiting
                    if ticket.job.run.stop_requested or ticket.turn.is_set():
                        ticket.called.set()
                if not self._visitors and not self._tickets:
                    self._watching = False
                    return

    def _check_absences(self) -> bool:
        """Stop the jobs of those who have left, and say whether anybody was forgotten."""
        now, forgotten = time.monotonic(), False
        with self._lock:
            visitors = list(self._visitors)
        for visitor in visitors:
            if visitor.present():
                visitor.last_seen = now
            if now - visitor.last_seen > self.limits.stop_after_seconds:
                for job in self.jobs_of(visitor):
                    visitor.on_absence()
                    job.stop()
            if now - visitor.last_seen > self.limits.forget_after_seconds:
                with self._lock:
                    self._visitors.discard(visitor)
                visitor.forget()
                forgotten = True
        return forgotten
