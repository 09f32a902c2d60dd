"""Second copies of long stretches: duplicated or overlapping promoters, paralogues, transposons.

A word seen before, on either strand, is extended without gaps as BLAST would. Copies need not be exact.
A read that is there twice is a copy however short it is, and so are primers that every read ends in.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from motifcore.kernels.arrays import Bools, Codes, Ints
from motifcore.kernels.compiler import lean_kernel
from motifcore.model.alphabet import UNKNOWN
from motifcore.model.sample import Sample

SHORTEST_COPY = 40
_WORD = 13
_MISMATCH, _GIVE_UP, _LEAST_SCORE = 2, 10, 26  # a match scores 1
_SHORTEST_OVERLAP, _LEAST_READ_SCORE = 20, 16
_SHORTEST_PRIMER, _LONGEST_PRIMER, _FEWEST_READS = 8, 120, 20
_CONSTANT = 0.9  # of the reads agree at each base of a primer, which allows for errors
_COMPLEMENTS = bytes.maketrans(bytes(range(4)), bytes(range(3, -1, -1)))
_MIXER = 0x2545F4914F6CDD1D  # any large odd number spreads words over the table
UNIT_BASES = 500_000  # between checks for Stop


@lean_kernel
def _mark(codes: Codes, shortest: int, seen: Ints, start: int, end: int, copied: Bools) -> None:
    """`codes` has an unknown letter before and after every sequence, at which extensions end.

    `seen` is a hash table of the latest words. An entry is a place, shifted left to make room for the word.
    """
    forward = backward = known = 0
    for at in range(max(start - _WORD + 1, 0), end):
        known = known + 1 if codes[at] != UNKNOWN else 0
        forward = (forward << 2 | codes[at] & 3) & (1 << 2 * _WORD) - 1
        backward = backward >> 2 | (3 - (codes[at] & 3)) << 2 * _WORD - 2
        if known < _WORD or copied[at]:
            continue
        word = min(forward, backward)
        slot = word * _MIXER >> 32 & len(seen) - 1
        here = at - _WORD // 2  # the word's middle base, which tells the two strands apart
        earlier, seen[slot] = seen[slot], here << 2 * _WORD | word
        there = earlier >> 2 * _WORD
        if there == 0 or earlier != there << 2 * _WORD | word:
            continue
        turn = 1 if codes[here] == codes[there] else -1
        total, first, last, ends = 1, here, here, 0
        for side in range(-1, 2, 2):
            mine, other, score, best = here + side, there + side * turn, 0, 0
            while other < mine and score > best - _GIVE_UP:
                if codes[mine] == UNKNOWN or codes[other] == UNKNOWN:
                    ends += score == best
                    break
                score += 1 if codes[mine] == (codes[other] if turn > 0 else 3 - codes[other]) else -_MISMATCH
                if score > best:
                    best, first, last = score, min(first, mine), max(last, mine)
                mine, other = mine + side, other + side * turn
            total += best
        # A shorter match is an overlap too, if it runs from the end of one sequence to that of the other.
        whole = codes[first - 1] == UNKNOWN and codes[last + 1] == UNKNOWN
        overlap = ends == 2 and total >= (_LEAST_READ_SCORE if whole else _SHORTEST_OVERLAP)
        if overlap or (total >= _LEAST_SCORE and last - first + 1 >= shortest):
            for covered in range(first, last + 1):
                copied[covered] = True


def marked_apart(
    cuts: Ints, bases: int, mark: Callable[[int, int, Bools], None], stopped: Callable[[], bool]
) -> Bools:
    """Call `mark(start, end, marks)` a unit at a time, on bases with a spacer before each of `cuts`.

    The answer leaves the spacers out. Once `stopped`, nothing is marked in a large sample.
    """
    marks = np.zeros(bases + len(cuts), bool)
    for start in range(0, len(marks), UNIT_BASES):
        if start and stopped():
            return np.zeros(bases, bool)
        mark(start, min(start + UNIT_BASES, len(marks)), marks)
    return np.delete(marks, cuts + np.arange(len(cuts)))


def copied_bases(
    codes: Codes, offsets: Ints, shortest: int = SHORTEST_COPY, stopped: Callable[[], bool] = lambda: False
) -> Bools:
    """For each base, whether it lies in a stretch of at least `shortest` that repeats an earlier one."""
    if len(codes) > UNIT_BASES and stopped():
        return np.zeros(len(codes), bool)
    apart = np.insert(codes, offsets, UNKNOWN)
    seen = np.zeros(4 << min(len(codes).bit_length(), 20), np.int64)
    copied = marked_apart(offsets, len(codes), partial(_mark, apart, shortest, seen), stopped)
    return copied | _repeated_reads(codes, offsets, shortest)


def _repeated_reads(codes: Codes, offsets: Ints, shortest: int) -> Bools:
    """Marks the sequences that are too short for `_mark`, and the same as an earlier one on either strand."""
    lengths, seen = np.diff(offsets), set[bytes]()
    unknown = np.diff(np.searchsorted(np.flatnonzero(codes == UNKNOWN), offsets))
    repeated = np.zeros(len(lengths), bool)
    for index in np.flatnonzero(lengths - unknown < shortest).tolist():
        read = codes[offsets[index] : offsets[index + 1]].tobytes().strip(bytes([UNKNOWN]))
        read = min(read, read[::-1].translate(_COMPLEMENTS))
        repeated[index] = read in seen
        seen.add(read)
    return np.repeat(repeated, lengths)


def constant_ends(codes: Codes, offsets: Ints) -> tuple[int, int]:
    """How many bases at the start, and at the end, nearly all the sequences have in common."""
    lengths = np.diff(offsets)
    longest = min(int(np.quantile(lengths, 1 - _CONSTANT)), _LONGEST_PRIMER)
    reads = np.flatnonzero(lengths >= longest)[:1000]
    if len(reads) < _FEWEST_READS:
        return 0, 0
    ends, steps = [], np.arange(longest)
    for places in (offsets[reads, None] + steps, offsets[reads + 1, None] - 1 - steps):
        agreed = (codes[places][:, :, None] == np.arange(4)).mean(axis=0).max(axis=1) >= _CONSTANT
        run = int(np.append(agreed, False).argmin())
        ends.append(run if run >= _SHORTEST_PRIMER else 0)
    # Without a variable part between them, they are no primers: these are copies of one sequence.
    return (ends[0], ends[1]) if sum(ends) + _SHORTEST_PRIMER <= np.median(lengths) else (0, 0)


def without_primers(sample: Sample) -> Sample:
    """With the constant ends as N, or the sample itself if it has none."""
    left, right = constant_ends(sample.codes, sample.offsets)
    if not left + right:
        return sample
    inner = (
        ("N" * left + text[left : max(len(text) - right, 0)])[: len(text)].ljust(len(text), "N")
        for text in sample.sequences
    )
    return Sample(sample.names, tuple(inner), sample.title)
