"""The neighbourhoods of one sequence's windows within a block, as a bitmap of all 65,536 endings.

An ending is eight letters, two bits each: three outer letters (a, b, c) above five inner ones. A window with
r mismatches to spend may spend w of them on outer letters and the rest on inner ones. So for each set of w
outer letters, taken as wildcards, it ORs its inner neighbourhood of radius r - w (1,024 bits, from a table)
into one cell of a "layer" indexed by the other outer letters. The eight layers are then folded into
one. That is at most eight writes per window, however large its neighbourhood, and mostly a single bit.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from motifcore.kernels.arrays import Codes, Lanes
from motifcore.kernels.compiler import inline
from motifcore.kernels.vector import VECTOR_BYTES, broadcast, load, popcounts, store, total
from motifcore.kernels.windows import aligned_zeros

Words = NDArray[np.uint64]
Four = tuple[Lanes, Lanes, Lanes, Lanes]

ENDING_LETTERS = 8
ENDINGS = 4**ENDING_LETTERS
BITMAP_WORDS = ENDINGS // 64
OUTER_LETTERS = 3
_INNER_LETTERS = ENDING_LETTERS - OUTER_LETTERS
_INNER_WORDS = 4**_INNER_LETTERS
_CELL = _INNER_WORDS // 64  # machine words, with a bit for each inner word
VECTOR_WORDS = VECTOR_BYTES // 8  # half a cell
_LOW_BIT_OF_EACH_BASE = 0x5555  # 0101...01; a base differs if either of its two bits does

_CELL_BYTES = 8 * _CELL
_LETTER_A, _LETTER_B, _LETTER_C, _INNER = 3 << 14, 3 << 12, 3 << 10, _INNER_WORDS - 1  # an ending's bits
_STEP_A, _STEP_B, _STEP_C = 16 * _CELL_BYTES, 4 * _CELL_BYTES, _CELL_BYTES  # to a letter's next base

# Where each layer starts, in bytes. A name lists the outer letters that index the layer. Each is laid out
# as a whole bitmap, but uses only the cells whose wildcards are zero, so a cell's place takes one AND.
_STAGGER = 5 * _CELL_BYTES  # or the used cells would compete for the same places in the processor's cache
_ABC, _BC, _AC, _AB, _C, _B, _A, _ANY, LAYERS_BYTES = (at * (ENDINGS // 8 + _STAGGER) for at in range(9))


@cache
def inner_neighbourhoods() -> Codes:
    """Cell `1024 * r + word` marks the five-letter words within r mismatches of `word`."""
    words = np.arange(_INNER_WORDS, dtype=np.uint16)
    differences = words[:, None] ^ words
    distances = np.bitwise_count((differences | differences >> 1) & _LOW_BIT_OF_EACH_BASE)
    cells = [np.packbits(distances <= radius, bitorder="little") for radius in range(_INNER_LETTERS + 1)]
    table = aligned_zeros(len(cells) * len(words) * _CELL, np.uint64)
    table[:] = np.concatenate(cells).view("<u8")
    return table.view(np.uint8)


@inline
def _mark(layers: Codes, table: Codes, layer: int, wildcards: int, ending: int, radius: int) -> None:
    if radius == 0:  # one bit: number ending % 8 of byte ending // 8
        layers[np.uint64(layer + (ending >> 3 & ~(wildcards >> 3)))] |= 1 << (ending & 7)
    elif radius > 0:
        cell = layer + (ending >> 3 & ~((wildcards | _INNER) >> 3))
        source = (min(radius, _INNER_LETTERS) * _INNER_WORDS + (ending & _INNER)) * _CELL_BYTES
        for half in (0, VECTOR_BYTES):
            store(layers, cell + half, load(layers, cell + half) | load(table, source + half))


@inline
def mark_window(layers: Codes, table: Codes, ending: int, budget: int) -> None:
    """With a constant `budget`, the compiler drops every branch."""
    _mark(layers, table, _ABC, 0, ending, budget)
    _mark(layers, table, _BC, _LETTER_A, ending, budget - 1)
    _mark(layers, table, _AC, _LETTER_B, ending, budget - 1)
    _mark(layers, table, _AB, _LETTER_C, ending, budget - 1)
    _mark(layers, table, _C, _LETTER_A | _LETTER_B, ending, budget - 2)
    _mark(layers, table, _B, _LETTER_A | _LETTER_C, ending, budget - 2)
    _mark(layers, table, _A, _LETTER_B | _LETTER_C, ending, budget - 2)
    _mark(layers, table, _ANY, _LETTER_A | _LETTER_B | _LETTER_C, ending, budget - 3)


@inline
def _take(layers: Words, at: int) -> Lanes:
    """Half a cell, which is cleared. `at` counts bytes."""
    bits = load(layers, at >> 3)
    store(layers, at >> 3, broadcast(0, layers))
    return bits


@inline
def _take_four(layers: Words, at: int, step: int) -> Four:
    """The cells for the four bases of one letter."""
    return (
        _take(layers, at),
        _take(layers, at + step),
        _take(layers, at + 2 * step),
        _take(layers, at + 3 * step),
    )


@inline
def _intersect_four(
    layers: Words, alive: Words, at: int, by_ac: Four, by_bc: Four, shared: Lanes, first: bool
) -> Lanes:
    """For one choice of a and b. Returns counts of the endings that are left."""
    left, shared = broadcast(0, layers), shared | _take(layers, _AB + at)
    for c in range(4):
        cell = at + c * _STEP_C
        covered = _take(layers, _ABC + cell) | by_ac[c] | by_bc[c] | shared
        if not first:
            covered &= load(alive, cell >> 3)
            left += popcounts(covered)
        store(alive, cell >> 3, covered)
    return left


@inline
def _joined(one: Four, other: Four) -> Four:
    return one[0] | other[0], one[1] | other[1], one[2] | other[2], one[3] | other[3]


@inline
def fold_and_intersect(layers: Words, alive: Words, first: bool) -> np.int64:
    """AND the folded layers into `alive`, clear them, and return how many endings are left.

    The `first` of a block only overwrites `alive`. Cells that are needed again stay in registers.
    """
    left = broadcast(0, layers)
    for half in range(0, _CELL_BYTES, VECTOR_BYTES):
        always, by_c = _take(layers, _ANY + half), _take_four(layers, _C + half, _STEP_C)
        by_b = _take_four(layers, _B + half, _STEP_B)
        bc0 = _take_four(layers, _BC + half, _STEP_C)
        bc1 = _take_four(layers, _BC + half + _STEP_B, _STEP_C)
        bc2 = _take_four(layers, _BC + half + 2 * _STEP_B, _STEP_C)
        bc3 = _take_four(layers, _BC + half + 3 * _STEP_B, _STEP_C)
        for at in range(half, 4 * _STEP_A, _STEP_A):
            ac, by_a = _joined(_take_four(layers, _AC + at, _STEP_C), by_c), _take(layers, _A + at) | always
            left += _intersect_four(layers, alive, at, ac, bc0, by_a | by_b[0], first)
            left += _intersect_four(layers, alive, at + _STEP_B, ac, bc1, by_a | by_b[1], first)
            left += _intersect_four(layers, alive, at + 2 * _STEP_B, ac, bc2, by_a | by_b[2], first)
            left += _intersect_four(layers, alive, at + 3 * _STEP_B, ac, bc3, by_a | by_b[3], first)
    return np.int64(total(left))
