"""The windows that are still within d of a block's head, and of its middle."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifcore.algorithms.exact.exact.coverage import (
    LEFT_BY_A_MISMATCH,
    RANKED_GROUPS,
    Coverage,
    spread_over_middles,
)
from motifcore.algorithms.exact.shared.lexical import Pattern
from motifcore.kernels.arrays import BitWords, Codes
from motifcore.kernels.bits import hamming
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.compress import append_selected
from motifcore.kernels.vector import VECTOR_BYTES, broadcast, converted, load, load_half, popcounts, store
from motifcore.kernels.windows import Indices, aligned_zeros

LANES = VECTOR_BYTES // 2  # 16-bit codes in a vector
FAR = 100  # more mismatches than any d, and still a byte with a pattern's added: it fills a list's last lanes

Shorts = NDArray[np.uint16]


class SplitWindows(NamedTuple):
    """Each window's head as two planes, and its middle and ending with two bits a letter."""

    highs: BitWords
    lows: BitWords
    middles: Shorts
    endings: Shorts
    bounds: Indices


class Near(NamedTuple):
    """The windows within d of the current head. Sequence g has `spans[g]:spans[g + 1]`."""

    middle_highs: Codes
    middle_lows: Codes
    ending_highs: Codes
    ending_lows: Codes
    endings: Shorts
    spent: Codes  # mismatches so far
    spans: Indices
    coverage: Coverage
    reach: NDArray[np.float32]  # what a window adds to that, by its mismatches so far


class Live(NamedTuple):
    """One sequence's windows within d of the current head and middle."""

    endings: Shorts
    spent: Shorts


def new_near(bounds: Indices, middles: int, mismatches: int) -> Near:
    """Lists have room for whole vectors past their ends."""
    room = bounds[-1] + VECTOR_BYTES * len(bounds)
    middle_highs, middle_lows, highs, lows, spent = (aligned_zeros(room, np.uint8) for _ in range(5))
    endings, spans = aligned_zeros(room, np.uint16), np.zeros(len(bounds), np.int64)
    coverage = aligned_zeros(middles * RANKED_GROUPS, np.float32).reshape(middles, RANKED_GROUPS)
    reach = LEFT_BY_A_MISMATCH ** np.arange(mismatches + 1, dtype=np.float32)
    return Near(middle_highs, middle_lows, highs, lows, endings, spent, spans, coverage, reach)


@inline
def byte_planes(code: int) -> tuple[int, int]:
    """The high and the low bits of up to eight letters. Each step closes half of the gaps in both."""
    bits = (code << 15 | code) & 0x55555555
    bits = (bits | bits >> 1) & 0x33333333
    bits = (bits | bits >> 2) & 0x0F0F0F0F
    bits |= bits >> 4
    return bits >> 16 & 255, bits & 255


@lean_kernel
def enter_head(windows: SplitWindows, head: Pattern, mismatches: int, near: Near) -> None:
    """Keep in `near` the windows that the head leaves alive."""
    highs, lows, middles, endings, bounds = windows
    spans, coverage, size = near.spans, near.coverage, 0
    for middle in range(len(coverage)):
        for group in range(RANKED_GROUPS):
            coverage[middle, group] = 0.0 if group < len(bounds) - 1 else np.inf
    for group in range(len(bounds) - 1):
        spans[group] = size
        for window in range(np.uint64(bounds[group]), np.uint64(bounds[group + 1])):
            spent, at = hamming(highs[window], lows[window], head.high, head.low), np.uint64(size)
            if spent <= mismatches:
                near.middle_highs[at], near.middle_lows[at] = byte_planes(np.int64(middles[window]))
                near.ending_highs[at], near.ending_lows[at] = byte_planes(np.int64(endings[window]))
                near.endings[at], near.spent[at], size = endings[window], spent, size + 1
                if group < RANKED_GROUPS:
                    coverage[middles[window], group] += near.reach[spent]
        store(near.spent, size, broadcast(FAR, near.spent))
        size += -size % VECTOR_BYTES  # up to a whole vector
    spans[len(bounds) - 1] = size
    spread_over_middles(coverage)


@inline
def gather_live(near: Near, group: int, middle: tuple[int, int], mismatches: int, live: Live) -> int:
    """List one sequence's windows that reach the block, and return how many. `middle` is two planes."""
    size = 0
    for at in range(near.spans[group], near.spans[group + 1], LANES):
        differing = load_half(near.middle_highs, at) ^ middle[0] | load_half(near.middle_lows, at) ^ middle[1]
        spent = load_half(near.spent, at) + popcounts(differing)
        reaches = spent <= mismatches
        append_selected(live.endings, size, reaches, load(near.endings, at))
        size = append_selected(live.spent, size, reaches, converted(spent, live.spent))
    store(live.spent, size, broadcast(FAR, live.spent))
    return size
