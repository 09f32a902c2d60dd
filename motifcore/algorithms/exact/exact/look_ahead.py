"""Try all the candidates for a pair's third window at once, one in each lane.

Most of them leave some row empty. Finding that out here costs far less than putting each on the stack.
"""

import numpy as np

from motifcore.algorithms.exact.exact.stack import (
    HIGH,
    LOW,
    ROW_SIZE_AT,
    ROW_START,
    SPREAD,
    Planes,
    commonest_of,
)
from motifcore.algorithms.exact.shared.problem import Problem
from motifcore.kernels.arrays import Lanes
from motifcore.kernels.bits import lowest_bit, without_lowest_bit
from motifcore.kernels.compiler import inline
from motifcore.kernels.neighbours import by_base
from motifcore.kernels.vector import broadcast, lanes, load, mask_bits, maximum, popcounts
from motifcore.kernels.windows import Indices

_ROWS_AHEAD = 8  # the lightest; the others seldom run empty


@inline
def _commonest_with(members: Indices, high: Lanes, low: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """`commonest_of` the stack's two windows and a third.

    A base that one of the two has too wins alone. Any other ties with theirs if they differ, or else loses.
    """
    a, c, g, t = tops = commonest_of(members, 1)
    wins = by_base(tops, high, low)
    on_top = wins | (members[0, HIGH] ^ members[1, HIGH] | members[0, LOW] ^ members[1, LOW])
    return (
        ~high & ~low & on_top | ~wins & a,
        ~high & low & on_top | ~wins & c,
        high & ~low & on_top | ~wins & g,
        high & low & on_top | ~wins & t,
    )


@inline
def drop_dead_ends(planes: Planes, rows: Indices, count: int, members: Indices, problem: Problem) -> int:
    """Keep in the first of `count` rows the windows that leave one in the next rows. Return how many.

    The stack has two windows, and every row must hold a site. The test is the distance to the consensus.
    """
    highs, lows = planes
    start, size, step = rows[0] & ROW_START, rows[0] >> ROW_SIZE_AT, lanes(highs)
    # In so many places, between them, the third and a fourth window must have a commonest base.
    must_agree = max(members[1, SPREAD] + 2 * problem.length - 4 * problem.mismatches, 0)
    end, zero = start, broadcast(0, highs)
    for at in range(start, start + size, step):
        high, low = load(highs, at), load(lows, at)
        tops, own = (
            _commonest_with(members, high, low),
            popcounts(by_base(commonest_of(members, 1), high, low)),
        )
        alive = np.uint64((1 << min(start + size - at, step)) - 1)
        for row in range(1, min(count, _ROWS_AHEAD + 1)):
            first, best = rows[row] & ROW_START, zero
            for window in range(np.uint64(first), np.uint64(first + (rows[row] >> ROW_SIZE_AT))):
                best = maximum(best, popcounts(by_base(tops, zero + highs[window], zero + lows[window])))
            alive &= mask_bits(own + best >= must_agree)
        while alive:
            kept, alive = at + lowest_bit(alive), without_lowest_bit(alive)
            highs[end], lows[end], end = highs[kept], lows[kept], end + 1
    rows[0] = (end - start) << ROW_SIZE_AT | start
    return end - start
