"""Find long motifs through tuples of windows that could share one.

A motif has a site in the sequence whose candidate windows make the least work (with a quorum, in one of the
few that do). So try each of those on a stack, and keep in every other sequence only the windows compatible
with the stack. On random sequences some run empty after a few steps. Where none does and filtering stops
paying, the patterns are listed letter by letter.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from motifcore.algorithms.exact.exact.common_neighbours import Listing, list_common_neighbours
from motifcore.algorithms.exact.exact.look_ahead import drop_dead_ends
from motifcore.algorithms.exact.exact.outcome import Outcome
from motifcore.algorithms.exact.exact.rows import (
    WEIGHTS,
    filter_rows,
    lightest_first,
    pass_on,
    smallest_first,
)
from motifcore.algorithms.exact.exact.stack import (
    MAX_DEPTH,
    ROW_SIZE_AT,
    ROW_START,
    Planes,
    Stack,
    new_stack,
    push,
)
from motifcore.algorithms.exact.shared.problem import Problem
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.windows import Indices, Windows

# Effort is in about nanoseconds.
_EFFORT = 40_000_000  # of one call, after which the rest becomes a new unit
_TUPLE_EFFORT, _ROW_EFFORT, _WINDOWS_PER_EFFORT = 20, 8, 4
_ROOM = 20_000  # for the patterns of one call
_PADDING = 32  # a vector's lanes, which may be written past a list's end
_COPIES, _EXTRA_WINDOWS = 4, 1000  # scratch for filtered rows; a search that runs out lists its patterns
_WEIGHED_LEVELS, _MOST_WEIGHED_ROWS = 2, 64  # weighing pays only near the root, and while sorting is quick
# Where filtering drops little, all branches may end in listing the same patterns. But a listing costs as much
# as thousands of tuples, and most branches still run empty, so some of that is worth the risk.
_MOST_DOUBLES = 256
_BY_CHANCE = 7  # a deeper stack seldom runs empty
# The columns of `levels[depth]`, on the candidates for stack place `depth`: how many rows they form, where
# they end in the planes, how many of their windows must be tried, the row being tried,
# the number of its first window among them, and how many branches may share one's patterns.
_ROWS, _END, _BRANCHES, _ROW, _ROW_FIRST, _DOUBLES = range(6)


@lean_kernel
def _explore(
    planes: Planes,
    rows: Indices,
    levels: Indices,
    stack: Stack,
    problem: Problem,
    choices: Indices,
    listing: Listing,
) -> tuple[int, int]:
    """Walk the branches from `choices` until level 0's are done, or effort or room runs out.

    `choices[depth]` counts through the windows of that level's first rows. A level resets it on leaving, not
    on entering, so a paused walk resumes from `choices` alone. Returns (patterns found, tuples tried).
    """
    length, quorum = problem.length, problem.quorum
    depth = count = tried = 0
    effort, moved, thorough = _EFFORT, False, False
    while True:
        if choices[depth] == levels[depth, _BRANCHES]:
            if depth == 0:
                return count, tried
            choices[depth] = 0
            depth -= 1
            choices[depth] += 1
            continue
        if moved and (effort < 0 or count == len(listing.found)):
            return count, tried
        while choices[depth] >= levels[depth, _ROW_FIRST] + (rows[depth, levels[depth, _ROW]] >> ROW_SIZE_AT):
            levels[depth, _ROW_FIRST] += rows[depth, levels[depth, _ROW]] >> ROW_SIZE_AT
            levels[depth, _ROW] += 1
        row = levels[depth, _ROW]
        window = (rows[depth, row] & ROW_START) + choices[depth] - levels[depth, _ROW_FIRST]
        push(stack, depth, np.int64(planes.high[window]), np.int64(planes.low[window]), length)
        stop_row, first = levels[depth, _ROWS], levels[depth, _END]
        own_from = levels[depth - 1, _END] if depth else 0
        kept, skipped_from, end, read, has_shrunk = filter_rows(
            planes, rows, row + 1, stop_row, stack.members, depth, problem, own_from, first, thorough
        )
        tried, thorough, skipped = tried + (not thorough), False, stop_row - skipped_from
        effort -= read // _WINDOWS_PER_EFFORT + _ROW_EFFORT * (skipped_from - row) + _TUPLE_EFFORT
        if kept >= 0:
            needed = quorum - depth - 1 - skipped  # of the filtered rows
            if depth < _WEIGHED_LEVELS and kept <= _MOST_WEIGHED_ROWS:
                branches = lightest_first(planes, rows, stack.members, depth, kept, needed, problem)
            else:
                branches = smallest_first(rows, depth + 1, kept, needed)
            if depth == 1 and needed == kept > 1:
                branches = drop_dead_ends(planes, rows[depth + 1], kept, stack.members, problem)
            effort -= kept * (kept - needed + 1)
            windows = end - first + pass_on(rows, depth, skipped_from, stop_row, kept)
            doubles = levels[depth, _DOUBLES] * (1 if depth == 0 or has_shrunk else branches)
            pays = doubles <= (_MOST_DOUBLES if depth < _BY_CHANCE else levels[depth, _DOUBLES])
            if pays and needed > 0 and depth + 1 < MAX_DEPTH and end + windows + _PADDING <= len(planes.high):
                depth += 1
                levels[depth, _ROWS], levels[depth, _END] = kept + skipped, end
                levels[depth, _BRANCHES], levels[depth, _ROW], levels[depth, _ROW_FIRST] = branches, 0, 0
                levels[depth, _DOUBLES] = doubles
                continue
            if skipped:  # a listing reorders its rows, so they must be this level's own
                thorough = True
                continue
            count, effort, finished = list_common_neighbours(
                planes, rows[depth + 1, :kept], stack, depth + 1, problem, listing, count, effort
            )
            if not finished:
                return count, tried
        choices[depth] += 1
        moved = True


class Branches(NamedTuple):
    """A unit: the walk from `choices` and `letters` until the first stack place reaches `last`."""

    choices: tuple[int, ...]
    last: int
    letters: tuple[int, ...] = ()


class TupleSolver:
    """Calling the solver works on one unit for a while and returns an `Outcome`."""

    counters = "first windows settled", "tuples tried"
    units_per_round = 64  # few, so that unfinished units are soon taken up again
    repeats_patterns = True

    def __init__(self, windows: Windows, mismatches: int, quorum: int) -> None:
        self.problem = Problem.of(windows, mismatches, quorum)
        # A window that repeats within its sequence would only repeat the work.
        order = np.lexsort((windows.low, windows.high, windows.group))
        high, low, group = windows.high[order], windows.low[order], windows.group[order]
        new = np.append(True, (high[1:] != high[:-1]) | (low[1:] != low[:-1]) | (group[1:] != group[:-1]))
        distinct = np.sort(order[new])
        self.planes = Planes(windows.high[distinct], windows.low[distinct])
        sizes = np.bincount(windows.group[distinct])
        smallest = np.argsort(sizes, kind="stable")
        self.rows = (sizes << ROW_SIZE_AT | np.cumsum(sizes) - sizes)[smallest]
        # A row lists its forward windows first. Starting from the others would only find mirror images.
        opening = smallest[: len(sizes) - quorum + 1]
        forward = np.bincount(windows.group[distinct[~windows.reverse[distinct]]])[opening]
        firsts = np.cumsum(sizes[opening]) - sizes[opening]
        self.openings = list(zip(firsts.tolist(), (firsts + forward).tolist(), strict=True))
        self.size = int(forward.sum())

    def units(self, per_unit: int) -> Iterator[Branches]:
        for first, last in self.openings:
            yield from (Branches((at,), min(at + per_unit, last)) for at in range(first, last, per_unit))

    def __call__(self, unit: Branches) -> Outcome:
        size = len(self.planes.high)
        planes = Planes(*(np.empty(_COPIES * size + _EXTRA_WINDOWS, plane.dtype) for plane in self.planes))
        planes.high[:size], planes.low[:size] = self.planes
        rows, levels = (
            np.empty((WEIGHTS + 1, len(self.rows)), np.int64),
            np.zeros((MAX_DEPTH, _DOUBLES + 1), np.int64),
        )
        rows[0], levels[0, [_ROWS, _END, _BRANCHES, _DOUBLES]] = (
            self.rows,
            (len(self.rows), size, unit.last, 1),
        )
        choices, letters = np.zeros(MAX_DEPTH, np.int64), np.zeros(self.problem.length, np.int64)
        choices[: len(unit.choices)], letters[: len(unit.letters)] = unit.choices, unit.letters
        sizes = np.empty((self.problem.length + 1, len(self.rows)), np.int64)
        found = np.empty((_ROOM, 2), np.int64)
        count, tried = _explore(
            planes, rows, levels, new_stack(), self.problem, choices, Listing(letters, sizes, found)
        )
        rest = (
            Branches(tuple(choices.tolist()), unit.last, tuple(letters.tolist()))
            if choices[0] < unit.last
            else None
        )
        return Outcome(found[:count].astype(np.uint64), int(choices[0]) - unit.choices[0], tried, rest)
