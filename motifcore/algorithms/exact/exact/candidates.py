"""The last few endings of a block, as a list: checking them is cheaper than building more bitmaps."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifcore.algorithms.exact.exact.bitmaps import BITMAP_WORDS, ENDINGS, VECTOR_WORDS, Words
from motifcore.algorithms.exact.exact.live_windows import LANES, Near, Shorts, byte_planes
from motifcore.kernels.arrays import Codes
from motifcore.kernels.bits import lowest_bit, without_lowest_bit
from motifcore.kernels.compiler import inline
from motifcore.kernels.compress import append_selected
from motifcore.kernels.vector import VECTOR_BYTES, bits_mask, broadcast, load, mask_bits, popcounts, store
from motifcore.kernels.windows import aligned_zeros


class Candidates(NamedTuple):
    """The endings that are left, each with the number of sequences it may still miss."""

    endings: NDArray[np.int32]
    spare: NDArray[np.int32]
    queue: Shorts  # scratch: words of the bitmap that have bits
    word_numbers: Shorts
    budgets: Codes  # scratch: the mismatches that each window of one sequence has left for the ending


def new_candidates(windows: int) -> Candidates:
    room = ENDINGS + LANES  # a little may be read or written past the end
    endings, spare = np.zeros((2, room), np.int32)
    queue, word_numbers = np.empty(room, np.uint16), np.arange(BITMAP_WORDS, dtype=np.uint16)
    return Candidates(endings, spare, queue, word_numbers, aligned_zeros(windows, np.uint8))


@inline
def list_endings(alive: Words, counters: Words, candidates: Candidates) -> int:
    """Move the set bits into the list, and return how many they are."""
    endings, spare, queue, word_numbers, _ = candidates
    queued = 0
    for first in range(0, BITMAP_WORDS, LANES):
        occupied = np.uint64(0)
        for at in range(0, LANES, VECTOR_WORDS):
            occupied |= mask_bits(load(alive, first + at) != 0) << np.uint64(at)
        queued = append_selected(queue, queued, bits_mask(occupied, queue), load(word_numbers, first))
    # A word with further bits goes to the back of the queue, which spares a mispredicted branch on each.
    count, end = np.uint64(0), np.uint64(queued)
    while count < end:
        word = queue[end] = queue[count]
        endings[count] = 64 * word + lowest_bit(alive[word])
        alive[word] = left = without_lowest_bit(alive[word])
        count, end = count + np.uint64(1), end + np.uint64(left != 0)
    for at in range(count):
        word, bit, misses = endings[at] >> 6, endings[at] & 63, 0  # // 64 and % 64
        for plane in range(len(counters) // BITMAP_WORDS):
            misses |= (np.int64(counters[plane * BITMAP_WORDS + word]) >> bit & 1) << plane
        spare[at] = misses
    return int(np.int64(count))


@inline
def check_each(
    near: Near, group: int, middle: tuple[int, int], mismatches: int, candidates: Candidates, count: int
) -> int:
    """Check the candidates against one sequence, two at a time, and return how many are left."""
    endings, spare, budgets, kept = candidates.endings, candidates.spare, candidates.budgets, np.uint64(0)
    first, end = near.spans[group], near.spans[group + 1]
    for at in range(first, end, VECTOR_BYTES):
        differing = load(near.middle_highs, at) ^ middle[0] | load(near.middle_lows, at) ^ middle[1]
        store(
            budgets, at - first, broadcast(mismatches, budgets) - load(near.spent, at) - popcounts(differing)
        )
    for pair in range(0, count, 2):
        one, two = np.uint64(pair), np.uint64(pair + 1)
        (high, low), (other_high, other_low) = byte_planes(endings[one]), byte_planes(endings[two])
        # A budget that is overspent wraps around, and sets the top bit.
        missed = other_missed = broadcast(255, budgets)
        for at in range(first, end, VECTOR_BYTES):
            highs, lows, budget = (
                load(near.ending_highs, at),
                load(near.ending_lows, at),
                load(budgets, at - first),
            )
            missed &= budget - popcounts(highs ^ high | lows ^ low)
            other_missed &= budget - popcounts(highs ^ other_high | lows ^ other_low)
        endings[kept] = endings[one]
        spare[kept] = left = spare[one] - (mask_bits(missed < 128) == 0)
        kept += np.uint64(left >= 0)
        endings[kept] = endings[two]
        spare[kept] = left = spare[two] - (mask_bits(other_missed < 128) == 0)
        kept += np.uint64((left >= 0) & (pair + 1 < count))
    return int(np.int64(kept))
