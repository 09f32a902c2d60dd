"""Settle all 4^l patterns in blocks of 65,536 that share everything but their last eight letters.

Within a block, each sequence's windows give a bitmap of the endings they reach. Bitmaps are intersected,
sparsest first, until few endings are left. Those are checked one by one against the other sequences. With a
quorum, counters hold how many sequences each ending may still miss.

A pattern is cut into a head, a middle of five letters and the ending. Head and middle name the block.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from motifcore.algorithms.exact.exact.bitmaps import (
    BITMAP_WORDS,
    ENDING_LETTERS,
    ENDINGS,
    LAYERS_BYTES,
    VECTOR_WORDS,
    Words,
    fold_and_intersect,
    inner_neighbourhoods,
    mark_window,
)
from motifcore.algorithms.exact.exact.candidates import Candidates, check_each, list_endings, new_candidates
from motifcore.algorithms.exact.exact.coverage import RANKED_GROUPS, take_sparsest
from motifcore.algorithms.exact.exact.live_windows import (
    LANES,
    Live,
    Near,
    Shorts,
    SplitWindows,
    byte_planes,
    enter_head,
    gather_live,
    new_near,
)
from motifcore.algorithms.exact.exact.outcome import Outcome
from motifcore.algorithms.exact.shared.lexical import Pattern
from motifcore.algorithms.exact.shared.problem import Problem
from motifcore.kernels.arrays import BitWords, Codes, Ints
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.compress import append_selected
from motifcore.kernels.vector import (
    broadcast,
    load,
    load_double,
    popcounts,
    store,
    total,
)
from motifcore.kernels.windows import Indices, Windows, aligned_zeros

_MIDDLE_LETTERS = 5  # the letters before the ending; distances to the head before them change rarely
_FEW_ENDINGS = 96  # below this, checking them one by one is cheaper than another bitmap
_ENDING_BITS = 2 * ENDING_LETTERS

Letters = TypeVar("Letters", int, Ints)


class _BySpare(NamedTuple):
    """The endings of the live windows, by how many mismatches they have to spare."""

    none: Shorts
    one: Shorts
    two: Shorts
    more: Shorts
    more_spent: Shorts


class _Bitmaps(NamedTuple):
    table: Codes  # `inner_neighbourhoods`
    layers: Words
    layer_bytes: Codes  # the same memory
    covered: Words  # the endings that are left
    alive: Words  # with a quorum: those left before the current sequence
    counters: Words  # a bitmap for each bit of the number of sequences that an ending may still miss


class _Scratch(NamedTuple):
    near: Near
    coverage_bits: NDArray[np.uint32]  # the same memory as `near.coverage`
    group_numbers: NDArray[np.uint32]
    live: Live
    by_spare: _BySpare
    candidates: Candidates
    bitmaps: _Bitmaps


class Blocks(NamedTuple):
    """A unit: the blocks from `first` up to `stop`."""

    first: int
    stop: int


@inline
def _mark_live(
    live: Live, size: int, mismatches: int, by_spare: _BySpare, layers: Codes, table: Codes
) -> None:
    """Sorting the windows by budget first spares a mispredicted branch on each."""
    none, one, two, more, more_spent = by_spare
    nones = ones = twos = mores = 0
    for at in range(0, size, LANES):
        endings, spent = load(live.endings, at), load(live.spent, at)
        nones = append_selected(none, nones, spent == mismatches, endings)
        ones = append_selected(one, ones, spent + 1 == mismatches, endings)
        twos = append_selected(two, twos, spent + 2 == mismatches, endings)
        append_selected(more, mores, spent + 2 < mismatches, endings)
        mores = append_selected(more_spent, mores, spent + 2 < mismatches, spent)
    for at in range(mores):  # `max` changes nothing, but tells the compiler that every layer is marked
        mark_window(layers, table, np.int64(more[at]), max(mismatches - np.int64(more_spent[at]), 3))
    for at in range(twos):
        mark_window(layers, table, np.int64(two[at]), 2)
    for at in range(ones):
        mark_window(layers, table, np.int64(one[at]), 1)
    for at in range(nones):
        mark_window(layers, table, np.int64(none[at]), 0)


@inline
def _charge_misses(covered: Words, alive: Words, counters: Words) -> np.int64:
    """Count down the endings not covered; one that runs out dies. Leaves `covered` equal to `alive`."""
    left = broadcast(0, alive)
    for at in range(0, BITMAP_WORDS, VECTOR_WORDS):
        # Subtract one from 512 binary counters at once. A borrow out of the top bit means less than zero.
        borrow = load(alive, at) & ~load(covered, at)
        for plane in range(at, len(counters), BITMAP_WORDS):
            bits = load(counters, plane)
            store(counters, plane, bits ^ borrow)
            borrow &= ~bits
        survivors = load(alive, at) & ~borrow
        store(alive, at, survivors)
        store(covered, at, survivors)
        left += popcounts(survivors)
    return np.int64(total(left))


@inline
def _reset(allowed_misses: int, alive: Words, counters: Words) -> None:
    for at in range(0, BITMAP_WORDS, VECTOR_WORDS):
        store(alive, at, broadcast(-1, alive))
    for at in range(0, len(counters), VECTOR_WORDS):  # negating a bit gives all ones or all zeros
        store(counters, at, broadcast(-(allowed_misses >> at // BITMAP_WORDS & 1), counters))


@lean_kernel
def _settle_blocks(
    first: int, stop: int, problem: Problem, scratch: _Scratch, found: Indices
) -> tuple[int, int, int]:
    """Settle the current head's middles from `first` to `stop`, until `found` may overflow.

    Each motif goes there as its middle above its ending. Returns the first middle that was not settled, the
    number of motifs and the number of bitmaps built.
    """
    mismatches, allowed_misses = problem.mismatches, problem.allowed_misses
    near, coverage_bits, group_numbers, live, by_spare, candidates, bitmaps = scratch
    table, layers, layer_bytes, covered, alive, counters = bitmaps
    groups, motifs, built = len(near.spans) - 1, 0, 0
    for middle in range(first, stop):
        if motifs + ENDINGS > len(found):
            return middle, motifs, built
        if allowed_misses:
            _reset(allowed_misses, alive, counters)
        taken, count, row = 0, ENDINGS, load_double(coverage_bits, middle * RANKED_GROUPS)
        planes = byte_planes(middle)
        while taken < groups and count > _FEW_ENDINGS:
            group, row = take_sparsest(row, load_double(group_numbers, 0), taken)
            size = gather_live(near, group, planes, mismatches, live)
            _mark_live(live, size, mismatches, by_spare, layer_bytes, table)
            if taken:
                count = fold_and_intersect(layers, covered, False)
            else:  # with a constant, the compiler drops the loads and the count
                fold_and_intersect(layers, covered, True)
            if allowed_misses:
                count = _charge_misses(covered, alive, counters)
            taken += 1
        built += taken
        count = list_endings(covered, counters, candidates)
        while taken < groups and count:
            group, row = take_sparsest(row, load_double(group_numbers, 0), taken)
            count = check_each(near, group, planes, mismatches, candidates, count)
            taken += 1
        for at in range(count):
            found[motifs + at] = middle << _ENDING_BITS | candidates.endings[at]
        motifs += count
    return stop, motifs, built


def _interleave(high: BitWords, low: BitWords, first: int, letters: int) -> NDArray[np.uint16]:
    """Letters `first` onwards as two-bit codes, the earliest lowest."""
    codes = np.zeros(len(high), np.uint16)
    for at in range(letters):
        codes |= (2 * (high >> (first + at) & 1) + (low >> (first + at) & 1)).astype(np.uint16) << (2 * at)
    return codes


def _planes(codes: Letters, letters: int) -> tuple[Letters, Letters]:
    """The inverse of `_interleave`, for a number or an array."""
    high, low = codes * 0, codes * 0
    for at in range(letters):
        high, low = high | (codes >> (2 * at + 1) & 1) << at, low | (codes >> (2 * at) & 1) << at
    return high, low


class BlockSolver:
    """A unit is a range of blocks. Calling the solver settles one and returns an `Outcome`."""

    counters = "blocks of 65,536 patterns settled", "bitmaps built"
    units_per_round = 4096  # handed out at once; a unit is rarely left unfinished
    repeats_patterns = False

    def __init__(self, windows: Windows, mismatches: int, quorum: int) -> None:
        self.problem = Problem.of(windows, mismatches, quorum)
        self.ending = min(windows.length, ENDING_LETTERS)
        self.middle = min(windows.length - self.ending, _MIDDLE_LETTERS)
        self.head = windows.length - self.ending - self.middle
        self.size = 4 ** (self.head + self.middle)
        high, low = windows.high, windows.low
        self.windows = SplitWindows(
            (high & (2**self.head - 1)).astype(np.uint32),
            (low & (2**self.head - 1)).astype(np.uint32),
            _interleave(high, low, self.head, self.middle),
            _interleave(high, low, self.head + self.middle, self.ending),
            windows.bounds,
        )

    def units(self, per_unit: int) -> Iterator[Blocks]:
        return (Blocks(first, min(first + per_unit, self.size)) for first in range(0, self.size, per_unit))

    def __call__(self, unit: tuple[int, int]) -> Outcome:
        scratch, found = self._scratch(), np.empty(2 * ENDINGS, np.int64)  # always room for a whole block
        (block, stop), per_head = unit, 4**self.middle
        patterns: list[Ints] = [np.zeros((0, 2), np.uint64)]
        motifs = built = 0
        while block < stop and motifs < ENDINGS:
            head_code, first = divmod(block, per_head)
            head = Pattern(*_planes(head_code, self.head))
            enter_head(self.windows, head, self.problem.mismatches, scratch.near)
            last = min(per_head, first + stop - block)
            reached, count, more = _settle_blocks(first, last, self.problem, scratch, found)
            block, motifs, built = block + reached - first, motifs + count, built + more
            if count:
                patterns.append(self._whole_patterns(head, found[:count]))
        rest = Blocks(block, stop) if block < stop else None
        return Outcome(np.concatenate(patterns, dtype=np.uint64), block - unit[0], built, rest)

    def _whole_patterns(self, head: Pattern, found: Indices) -> Ints:
        # A motif shorter than an ending is padded with A, in the windows too. Other paddings are dropped.
        middles, endings = np.divmod(found[found % ENDINGS < 4**self.ending], ENDINGS)
        high, low = _planes(
            (middles | endings << 2 * self.middle).astype(np.uint64), self.middle + self.ending
        )
        return np.stack((high << self.head | head.high, low << self.head | head.low), axis=1)

    def _scratch(self) -> _Scratch:
        near = new_near(self.windows.bounds, 4**self.middle, self.problem.mismatches)
        longest = np.diff(self.windows.bounds).max() + 2 * LANES  # with room for whole vectors past the end
        layers = aligned_zeros(LAYERS_BYTES, np.uint8)
        bitmaps = _Bitmaps(
            table=inner_neighbourhoods(),
            layers=layers.view(np.uint64),
            layer_bytes=layers,
            covered=aligned_zeros(BITMAP_WORDS, np.uint64),
            alive=aligned_zeros(BITMAP_WORDS, np.uint64),
            counters=aligned_zeros(BITMAP_WORDS * self.problem.allowed_misses.bit_length(), np.uint64),
        )
        return _Scratch(
            near,
            near.coverage.view(np.uint32),
            np.arange(RANKED_GROUPS, dtype=np.uint32),
            Live(*(aligned_zeros(longest, np.uint16) for _ in Live._fields)),
            _BySpare(*(aligned_zeros(longest, np.uint16) for _ in _BySpare._fields)),
            new_candidates(longest),
            bitmaps,
        )
