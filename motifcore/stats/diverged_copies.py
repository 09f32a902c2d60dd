"""Old copies of a long stretch, such as Alu in human promoters, which `duplicate_regions` finds only in part.

What it leaves of them would pass for a motif. Here a shorter word is enough to start from, and a promising
match is extended with gaps, as in gapped BLAST. Scores are log odds, in nats.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from motifcore.kernels.arrays import Bools, Codes, Floats, Ints
from motifcore.kernels.bits import popcount
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.vector import VECTOR_BYTES, load_half, mask_bits
from motifcore.model.alphabet import UNKNOWN
from motifcore.stats.composition import shares_on_both_strands
from motifcore.stats.duplicate_regions import UNIT_BASES, marked_apart

_IDENTITY = 0.8  # of two members of a family
_GAP = 4.0  # for each base: about one in fifty is lost or gained
_WORD = 9  # odd, so that its middle base tells the two strands apart
_BAND = 8  # bases by which two copies may drift apart
_GIVE_UP = 12.0  # an extension ends this far below its best
_MARGIN = VECTOR_BYTES // 4  # half of the 32 bases around a shared word that are compared at once
_PROMISING = 23  # matches among those, the word's included: one chance word in a thousand has as many
_LEAST_SCORE = 25.0  # chance gives that about once in 10^11 pairs of places
_LONGER = 20  # than a close copy must be, since a few bases beside two like sites may match as well


class _Dna(NamedTuple):
    """`codes` has an unknown letter around every sequence, and a margin of them at either end."""

    codes: Codes
    mirror: Codes  # its reverse complement
    simple: Bools
    scores: Floats  # [whether it matches, base]


@inline
def _score(dna: _Dna, mine: int, other: int, turn: int) -> float:
    """Of two bases, on one strand or, with `turn` -1, on opposite ones. A simple repeat says nothing."""
    base, theirs = dna.codes[np.uint64(mine)], dna.codes[np.uint64(other)]
    score = dna.scores[np.uint8(base == (theirs if turn > 0 else 3 - theirs)), base]
    return float(min(score, 0.0) if dna.simple[np.uint64(mine)] else score)


@inline
def _extend(dna: _Dna, here: int, there: int, side: int, turn: int, row: Floats) -> tuple[float, int]:
    """The best score on one `side` of a pair of bases, and the place that it reaches from `here`.

    `row[k]` is the best alignment so far in which the other copy has `k - _BAND` bases more.
    """
    for k in range(len(row)):
        row[k] = 0.0 if k == _BAND else -np.inf
    best = top = 0.0
    reach = mine = here
    while top > best - _GIVE_UP and dna.codes[mine + side] != UNKNOWN:
        mine, top, before = mine + side, -np.inf, -np.inf
        for k in range(2 * _BAND + 1):
            other, score = there + turn * (mine - here + side * (k - _BAND)), max(before, row[k + 1]) - _GAP
            if 0 <= other < mine and dna.codes[other] != UNKNOWN:
                score = max(score, row[k] + _score(dna, mine, other, turn))
            row[k] = before = score
            top = max(top, score)
        if top > best:
            best, reach = top, mine
    return best, reach


@lean_kernel
def _mark(dna: _Dna, shortest: int, row: Floats, seen: Ints, start: int, end: int, copied: Bools) -> None:
    """`seen` has the latest place of each word, and `row` is scratch space."""
    codes = dna.codes
    forward = backward = known = 0
    for at in range(max(start - _WORD + 1, 0), end):
        known = known + 1 if codes[at] != UNKNOWN and not dna.simple[at] else 0
        forward = (forward << 2 | codes[at] & 3) & (1 << 2 * _WORD) - 1
        backward = backward >> 2 | (3 - (codes[at] & 3)) << 2 * _WORD - 2
        if known < _WORD or copied[at]:
            continue
        word, here = min(forward, backward), at - _WORD // 2
        there, seen[word] = seen[word], here
        if there == 0:
            continue
        turn, ours = 1 if codes[here] == codes[there] else -1, load_half(codes, here - _MARGIN)
        theirs = (
            load_half(codes, there - _MARGIN)
            if turn > 0
            else load_half(dna.mirror, len(codes) - 1 - there - _MARGIN)
        )
        if popcount(mask_bits(ours == theirs)) < _PROMISING:
            continue
        total, first, last = _score(dna, here, there, turn), here, here
        for side in range(-1, 2, 2):
            gain, reach = _extend(dna, here, there, side, turn, row)
            total, first, last = total + gain, min(first, reach), max(last, reach)
        if total >= _LEAST_SCORE and last - first + 1 >= shortest:
            for covered in range(first, last + 1):
                copied[covered] = True


def diverged_copies(
    codes: Codes, offsets: Ints, simple: Bools, shortest: int, stopped: Callable[[], bool] = lambda: False
) -> Bools:
    """For each base, whether it lies in a long stretch that resembles an earlier one, on either strand.

    `simple` marks the simple repeats. A large sample is left unmarked if `stopped`.
    """
    if len(codes) > UNIT_BASES and stopped():
        return np.zeros(len(codes), bool)
    # A match of a common base is worth less, or any two stretches of AT-rich DNA would be alike.
    shares = shares_on_both_strands(codes[:UNIT_BASES])
    scores = np.log([(1 - _IDENTITY) / (1 - shares), _IDENTITY / shares])
    cuts = np.concatenate((np.full(_MARGIN, 0), offsets, np.full(_MARGIN, len(codes))))
    apart = np.insert(codes, cuts, UNKNOWN)
    dna = _Dna(apart, apart[::-1] ^ np.uint8(3), np.insert(simple, cuts, False), scores)
    mark = partial(_mark, dna, shortest + _LONGER, np.empty(2 * _BAND + 2), np.zeros(4**_WORD, np.int32))
    return marked_apart(cuts, len(codes), mark, stopped)
