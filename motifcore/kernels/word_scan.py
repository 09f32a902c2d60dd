"""Find a degenerate word, such as TGASTCA, in 512 windows at a time.

A letter is a set of bases, as bits: A = 1, C = 2, G = 4 and T = 8, so that S is 6 and N is 15. For each
letter there is a row of bits that marks where the text has one of its bases. A window matches if bit `start +
i` is set in the row of letter i, for every i: shift each row by i, and AND them all.
"""

import numpy as np

from motifcore.kernels.arrays import BitWords, Codes, Ints
from motifcore.kernels.bits import lowest_bit, without_lowest_bit
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.vector import VECTOR_BYTES, broadcast, load, popcounts, store, total
from motifcore.model.alphabet import BASES, IUPAC_BASES, UNKNOWN

ANY_BASE = 15
_VECTOR_WORDS = VECTOR_BYTES // 8
_SETS = {letter: sum(1 << BASES.index(base) for base in bases) for letter, bases in IUPAC_BASES.items()}
_LETTERS = {bits: letter for letter, bits in _SETS.items()}
# Complementing swaps A with T and C with G, which reverses the four bits.
COMPLEMENT = np.array([int(f"{bits:04b}"[::-1], 2) for bits in range(16)], np.uint8)


def sets_of(word: str) -> Codes:
    return np.array([_SETS[letter] for letter in word], np.uint8)


def word_of(sets: Codes) -> str:
    return "".join(_LETTERS[bits] for bits in sets.tolist())


def _words_for(bases: int) -> int:
    return (bases // (64 * _VECTOR_WORDS) + 1) * _VECTOR_WORDS


def letter_rows(codes: Codes) -> BitWords:
    """The row of bits of each of the 16 sets, in whole vectors and 64 bits more for the shifts to read."""
    rows = np.zeros((16, _words_for(len(codes)) + 1), np.uint64)
    for base in range(4):
        packed = np.packbits(codes == base, bitorder="little")
        rows[1 << base].view(np.uint8)[: len(packed)] = packed
    for bits in range(3, 16):
        lowest = bits & -bits
        rows[bits] = rows[lowest] | rows[bits - lowest]
    return rows


@lean_kernel
def _count_room(codes: Codes, offsets: Ints, room: Codes) -> None:
    for sequence in range(len(offsets) - 1):
        ahead = 0
        for at in range(offsets[sequence + 1] - 1, offsets[sequence] - 1, -1):
            ahead = 0 if codes[at] == UNKNOWN else min(ahead + 1, 255)
            room[at] = ahead


def room_of(codes: Codes, offsets: Ints) -> Codes:
    """Entry i is how many known bases of its sequence start at i, up to 255."""
    room = np.zeros(len(codes), np.uint8)
    _count_room(codes, offsets, room)
    return room


@lean_kernel
def _match(rows: BitWords, sets: Codes, mismatch: bool, found: BitWords) -> int:
    """Set the bits of the windows that match, or with `mismatch` nearly do. Return how many they are."""
    counts = broadcast(0, found)
    for at in range(0, len(found), _VECTOR_WORDS):
        exact = near = ~broadcast(0, found)
        for column in range(len(sets)):
            if sets[column] != ANY_BASE:
                source = sets[column] * rows.shape[1] + at
                # The left shift goes in two steps, as one by all 64 bits is undefined.
                fits = load(rows, source) >> column | load(rows, source + 1) << 1 << 63 - column
                near, exact = near & fits | exact, exact & fits
        matching = near if mismatch else exact
        store(found, at, matching)
        counts += popcounts(matching)
    return total(counts)


@lean_kernel
def _list_keys(found: BitWords, room: Codes, width: int, keys: Ints) -> int:
    count, last = 0, len(found) - 1
    for at in range(found.shape[1]):
        left = found[0, at] | found[last, at]
        while left:
            bit, left = lowest_bit(left), without_lowest_bit(left)
            start = 64 * at + bit
            if start < len(room) and room[start] >= width:
                for strand in range(len(found)):
                    keys[count] = 2 * start + strand
                    count += int(found[strand, at] >> np.uint64(bit) & np.uint64(1))
    return count


def word_matches(
    rows: BitWords, room: Codes, sets: Codes, both_strands: bool, mismatch: bool = False
) -> Ints:
    """The windows that match a word of up to 64 letters, or with `mismatch` all but one of its letters.

    Each is a key: twice its start, plus one on the reverse strand. They come in order, and only from as
    many starts as `room` has.
    """
    found = np.empty((1 + both_strands, _words_for(len(room))), np.uint64)
    count = _match(rows, sets, mismatch, found[0])
    if both_strands:
        count += _match(rows, COMPLEMENT[sets[::-1]], mismatch, found[1])
    keys = np.empty(count + 1, np.int64)
    return keys[: _list_keys(found, room, len(sets), keys)]
