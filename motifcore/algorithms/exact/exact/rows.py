"""A level's rows of candidate windows: filter them against the stack, and choose which to branch on."""

from typing import NamedTuple

import numpy as np

from motifcore.algorithms.exact.exact.stack import (
    HIGH,
    LOW,
    MAX_DEPTH,
    ROW_SIZE_AT,
    ROW_START,
    SPREAD,
    Planes,
    commonest_of,
)
from motifcore.algorithms.exact.shared.problem import Problem
from motifcore.kernels.arrays import Lanes
from motifcore.kernels.bits import popcount
from motifcore.kernels.compiler import inline
from motifcore.kernels.compress import append_selected
from motifcore.kernels.neighbours import by_base
from motifcore.kernels.vector import (
    VECTOR_BYTES,
    bits_mask,
    broadcast,
    lanes,
    load,
    mask_bits,
    minimum,
    popcounts,
    select,
    total,
)
from motifcore.kernels.windows import Indices

# Most branches end within a few rows, so the others need no filtering yet. More branches reach further.
_ENOUGH_ROWS, _BRANCHES_PER_ROW = 4, 2
_WORTH_FILTERING = 3  # a further level follows one that left at most so many quarters of the windows
_MOST_SPARE = 4  # so that weights fit a 16-bit lane
WEIGHTS = MAX_DEPTH + 1  # the line of `rows` that is scratch for their weights


class Filtered(NamedTuple):
    """`kept` rows are left, or -1 if too few are. Those from `skipped_from` on were not filtered."""

    kept: int
    skipped_from: int
    end: int
    read: int  # windows
    has_shrunk: bool  # whether a further level is likely to pay


class _Member(NamedTuple):
    """An earlier window of the stack, and the positions where it differs from the newest."""

    high: int
    low: int
    apart: int


@inline
def _spare_in_triple(high: Lanes, low: Lanes, from_newest: Lanes, member: _Member, mismatches: int) -> Lanes:
    """Three l-mers stray from their consensus where two differ, and where the third is like neither."""
    like_neither = from_newest & (high ^ member.high | low ^ member.low)
    return broadcast(max(3 * mismatches - popcount(member.apart), 0), high) - popcounts(like_neither)


@inline
def _member(members: Indices, which: int, depth: int) -> _Member:
    high, low = members[max(which, 0), HIGH], members[max(which, 0), LOW]
    return _Member(high, low, high ^ members[depth, HIGH] | low ^ members[depth, LOW])


@inline
def _must_agree(members: Indices, depth: int, problem: Problem) -> int:
    """With one more window, the distance to the consensus may be at most (depth + 2) * d."""
    return max(members[depth, SPREAD] + problem.length - (depth + 2) * problem.mismatches, 0)


@inline
def filter_rows(
    planes: Planes,
    rows: Indices,
    first_row: int,
    stop_row: int,
    members: Indices,
    depth: int,
    problem: Problem,
    own_from: int,
    end: int,
    thorough: bool,
) -> Filtered:
    """Copy the compatible windows of this level's rows to `end` onwards, as the rows of the next level.

    This level's own rows begin at `own_from`. Unless it is `thorough`, it stops once it has enough rows.
    """
    highs, lows = planes
    mismatches, quorum = problem.mismatches, problem.quorum
    step, spare_rows = lanes(highs), stop_row - first_row + depth + 1 - quorum
    newest_high, newest_low, tops = members[depth, HIGH], members[depth, LOW], commonest_of(members, depth)
    # Only three of the triples with the newest window are tested, so a deep stack costs no more.
    first, second = _member(members, 0, depth), _member(members, 1, depth)
    previous = _member(members, depth - 1, depth)
    must_agree = _must_agree(members, depth, problem)
    kept, read, shrinkage, fewest = 0, 0, 0, len(highs)
    top_bit = 8 * VECTOR_BYTES // step - 1
    for row in range(first_row, stop_row):
        start, size, row_start = rows[depth, row] & ROW_START, rows[depth, row] >> ROW_SIZE_AT, end
        for at in range(0, size, step):
            high, low = load(highs, start + at), load(lows, start + at)
            from_newest = high ^ newest_high | low ^ newest_low
            # What each condition leaves to spare. One that fails wraps around and sets the top bit,
            # which is quicker than joining masks on a processor that has no registers for them.
            if depth < 2:  # deeper down, the other conditions leave the pair's next to nothing
                spare = broadcast(2 * mismatches, high) - popcounts(from_newest)
            else:
                spare = popcounts(by_base(tops, high, low)) - must_agree
                spare |= _spare_in_triple(high, low, from_newest, second, mismatches)
            if depth >= 1:
                spare |= _spare_in_triple(high, low, from_newest, first, mismatches)
            if depth >= 3:
                spare |= _spare_in_triple(high, low, from_newest, previous, mismatches)
            in_row = np.uint64((1 << min(size - at, step)) - 1)
            fits = bits_mask(mask_bits(spare >> top_bit == 0) & in_row, highs)
            append_selected(highs, end, fits, high)
            end = append_selected(lows, end, fits, low)
        read += size
        # A row that earlier levels passed on would shrink in any case.
        shrinkage += (_WORTH_FILTERING * size - 4 * (end - row_start)) * (start >= own_from)
        rows[depth + 1, kept] = (end - row_start) << ROW_SIZE_AT | row_start
        kept += end > row_start
        spare_rows -= end == row_start
        if spare_rows < 0:
            return Filtered(-1, row + 1, end, read, False)
        fewest = min(fewest, end - row_start) if end > row_start else fewest
        enough = _ENOUGH_ROWS + spare_rows + fewest * (spare_rows + 1) // _BRANCHES_PER_ROW
        if kept >= enough and not thorough:
            return Filtered(kept, row + 1, end, read, shrinkage >= 0)
    return Filtered(kept, stop_row, end, read, shrinkage >= 0)


@inline
def pass_on(rows: Indices, depth: int, first_row: int, stop_row: int, kept: int) -> int:
    """Put unfiltered rows after the next level's `kept` ones, and return how many windows they have."""
    windows = 0
    for row in range(first_row, stop_row):
        rows[depth + 1, kept + row - first_row] = rows[depth, row]
        windows += rows[depth, row] >> ROW_SIZE_AT
    return windows


@inline
def smallest_first(rows: Indices, depth: int, count: int, needed: int) -> int:
    """Bring forward the rows of which one must hold a site, and return how many windows they have."""
    branches = 0
    for place in range(min(count - needed + 1, count)):
        least = place
        for row in range(place + 1, count):
            least = row if rows[depth, row] < rows[depth, least] else least
        rows[depth, place], rows[depth, least] = rows[depth, least], rows[depth, place]
        branches += rows[depth, place] >> ROW_SIZE_AT
    return branches


@inline
def lightest_first(
    planes: Planes, rows: Indices, members: Indices, depth: int, count: int, needed: int, problem: Problem
) -> int:
    """As `smallest_first` for the level after `depth`, but by the work that the windows will make.

    A window that fits the stack with mismatches to spare keeps many others, so one of those outweighs many
    that barely fit. A light row is also the likeliest to run empty, so all the rows are put in order.
    """
    highs, lows = planes
    weights, step, tops = rows[WEIGHTS], lanes(highs), commonest_of(members, depth)
    must_agree = _must_agree(members, depth, problem)
    for place in range(count):
        row, weighed = rows[depth + 1, place], broadcast(0, highs)
        start, size = row & ROW_START, row >> ROW_SIZE_AT
        for at in range(0, size, step):
            agreeing = popcounts(by_base(tops, load(highs, start + at), load(lows, start + at)))
            spare = minimum(agreeing - must_agree, _MOST_SPARE)
            # Each spare mismatch makes about four times the work.
            weight = broadcast(1, highs) << (spare + spare)
            weighed += select(bits_mask((1 << min(size - at, step)) - 1, highs), weight, 0)
        own, to = np.int64(total(weighed)), place
        while to and weights[to - 1] > own:
            weights[to], rows[depth + 1, to], to = weights[to - 1], rows[depth + 1, to - 1], to - 1
        weights[to], rows[depth + 1, to] = own, row
    branches = 0
    for place in range(min(count - needed + 1, count)):
        branches += rows[depth + 1, place] >> ROW_SIZE_AT
    return branches
