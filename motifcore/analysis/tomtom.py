"""Tomtom's statistic (Gupta et al. 2007) with complete scores (Tanaka et al. 2011), for one query.

1. Each query column is compared with each target column by their Euclidean distance.
2. The query column's median over the library is subtracted, so an unaligned column counts as an average one.
3. A target's score is its best total over all shifts and strands.
4. Its p-value is the chance that a target of that length, made of random library columns, scores as well.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifcore.analysis.alignment import Matrix
from motifcore.kernels.arrays import Floats, Ints
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.vector import broadcast, converted, lanes, load, load_half, maximum, select, store

# Two columns get a whole-number closeness, so that sums have a distribution that can be worked out exactly.
# It runs from 0, for two different certain bases (which are √2 apart), to this for equal columns.
CLOSEST = 100
_STEPS_PER_DISTANCE = CLOSEST / 2**0.5
_PADDING = 32  # a vector's lanes, which may be read or written past an array's end
_MARGIN = 32  # zeros before a distribution: the four vectors that `_convolve` takes at once


@dataclass(frozen=True, eq=False)
class Targets:
    """A library's columns, laid out so that the kernels work on all targets of one length at once.

    Targets are sorted by length, and `places` says where each of the library's went. Group g has the targets
    from `bounds[g]` to `bounds[g + 1]`, of length `lengths[g]`. `columns` has a row per base. Along it lie
    the groups, within a group the positions, within a position the strands, and within a strand the targets.
    """

    columns: NDArray[np.float32]
    places: Ints
    own_lengths: Ints  # in the library's order
    lengths: Ints
    bounds: Ints
    strands: int

    @classmethod
    def of(cls, matrices: Sequence[Matrix], both_strands: bool) -> "Targets":
        every_length = np.array([len(matrix) for matrix in matrices])
        order = np.argsort(every_length, kind="stable")
        lengths, firsts = np.unique(every_length[order], return_index=True)
        blocks = []
        for group in np.split(order, firsts[1:]):
            block = np.stack([matrices[at] for at in group], axis=1)  # position, target, base
            blocks.append(np.hstack((block, block[::-1, :, ::-1])) if both_strands else block)
        columns = np.concatenate([block.reshape(-1, 4) for block in blocks]).T.astype(np.float32, order="C")
        bounds = np.append(firsts, len(order))
        return cls(columns, np.argsort(order), every_length, lengths, bounds, 1 + both_strands)

    @cached_property
    def lanes(self) -> tuple[Ints, Ints]:
        """Where each target's first and last strand lie, in a list by group, then strand, then target."""
        members, more = np.diff(self.bounds), self.strands - 1
        first = np.arange(self.bounds[-1]) + more * np.repeat(self.bounds[:-1], members)
        return first, first + more * np.repeat(members, members)


class Comparisons(NamedTuple):
    """One entry per target, in the library's order: its p-value, and where it scores best."""

    p_values: NDArray[np.float64]
    shifts: Ints
    reverse: NDArray[np.bool_]


def compare(query: Matrix, targets: Targets, more_for_null: Targets | None = None) -> Comparisons:
    """The null model draws from the targets' columns, and from those of `more_for_null` besides."""
    closeness, counts = column_closeness(query, targets.columns)
    if more_for_null:
        counts += column_closeness(query, more_for_null.columns)[1]
    chances = counts / counts[0].sum()
    medians = (2 * counts.cumsum(axis=1) < counts[0].sum()).sum(axis=1)
    count, width = len(targets.places), len(query)
    totals, ends = np.empty((2, targets.strands * count + _PADDING), np.uint16)
    medians_before, sizes = np.append(0, medians.cumsum()), targets.strands * np.diff(targets.bounds)
    _best_placements(closeness, medians_before, targets.lengths, sizes, totals, ends)
    forward, backward = targets.lanes
    reverse = totals[backward] > totals[forward]
    chosen = np.where(reverse, backward, forward)
    scores = totals[chosen] - medians_before[-1]
    p_values = np.zeros(count)
    distributions = np.zeros((3, CLOSEST * min(width, targets.lengths[-1]) + 2 + 2 * _MARGIN))
    _p_values(
        chances, medians, targets.lengths, targets.bounds, targets.strands, scores, distributions, p_values
    )
    place = targets.places
    return Comparisons(p_values[place], ends[chosen[place]] - targets.own_lengths, reverse[place])


def column_closeness(query: Matrix, columns: NDArray[np.float32]) -> tuple[NDArray[np.uint8], Ints]:
    """A row per query column: its closeness to each of `columns`, padded, and how often each occurs."""
    closeness = np.empty((len(query), columns.shape[1] + _PADDING), np.uint8)
    counts = np.zeros((len(query), 4, CLOSEST + 1), np.int32)
    alike = np.empty(len(query), np.int64)
    _closeness(np.ascontiguousarray(query, np.float32), columns, closeness, counts, alike)
    return closeness[alike], counts.sum(axis=1)[alike]


@lean_kernel
def _closeness(query: Floats, columns: Floats, closeness: Ints, counts: Ints, alike: Ints) -> None:
    """Only the first of equal query columns is worked out, and `alike` leads to it.

    `counts` has four tallies per query column, filled in turn so that none waits for its last sum.
    """
    steps, top = np.float32(_STEPS_PER_DISTANCE), np.float32(CLOSEST + 0.5)  # the half rounds to the nearest
    for i in range(len(query)):
        a, c, g, t = query[i, 0], query[i, 1], query[i, 2], query[i, 3]
        for first in range(i + 1):
            if (query[first, 0], query[first, 1], query[first, 2], query[first, 3]) == (a, c, g, t):
                break
        alike[i] = first
        if first < i:
            continue
        row = closeness[i, : columns.shape[1]]
        for j in range(len(row)):
            da, dc, dg, dt = columns[0, j] - a, columns[1, j] - c, columns[2, j] - g, columns[3, j] - t
            close = top - steps * np.sqrt(da * da + dc * dc + dg * dg + dt * dt)
            row[j] = np.int32(close if close > 0 else np.float32(0))
        tallies, whole = counts[i], len(row) - len(row) % 4
        for j in range(np.uint64(whole // 4)):
            for turn in range(4):
                tallies[turn, row[np.uint64(4 * j + turn)]] += 1
        for j in range(whole, len(row)):
            tallies[0, row[j]] += 1


@lean_kernel
def _best_placements(
    closeness: Ints, medians_before: Ints, lengths: Ints, sizes: Ints, totals: Ints, shifts: Ints
) -> None:
    """Fill in the best total of each target and strand, and its shift plus its length. Ties go to the right.

    `sizes` counts each group's targets on all strands. An unaligned query column adds its median.
    Totals take 16 bits, which `check_length` leaves room for.
    """
    width, step = len(closeness), lanes(totals)
    group_start = done = 0
    for group in range(len(lengths)):
        length, size = lengths[group], sizes[group]
        for first in range(0, size, step):
            best = best_shift = broadcast(0, totals)
            for shift in range(1 - length, width):
                start, stop = max(shift, 0), min(shift + length, width)
                unaligned = medians_before[width] - medians_before[stop] + medians_before[start]
                total = broadcast(unaligned, totals)
                for i in range(start, stop):
                    at = i * closeness.shape[1] + group_start + (i - shift) * size + first
                    total += converted(load_half(closeness, at), totals)
                best_shift = select(total < best, best_shift, shift + length)
                best = maximum(best, total)
            store(totals, done + first, best)  # the next group overwrites the lanes past this one's end
            store(shifts, done + first, best_shift)
        group_start, done = group_start + length * size, done + size


@inline
def _convolve(total: Floats, size: int, chances: Floats, longer: Floats) -> None:
    """The distribution of `total`, which has `size` values, plus one more column's closeness.

    `total` has `_MARGIN` zeros before its values. Four sums run side by side, so that none waits.
    """
    step = lanes(total)
    for k in range(CLOSEST + 4 * step):
        total[_MARGIN + size + k] = 0.0
    for at in range(_MARGIN, _MARGIN + size + CLOSEST, 4 * step):
        a = b = c = d = broadcast(0, total)
        for close in range(max(at - _MARGIN - size + 1, 0), min(at - _MARGIN + 4 * step, CLOSEST + 1)):
            source, chance = at - close, chances[np.uint64(close)]
            a, b = a + load(total, source) * chance, b + load(total, source + step) * chance
            c, d = c + load(total, source + 2 * step) * chance, d + load(total, source + 3 * step) * chance
        store(longer, at, a)
        store(longer, at + step, b)
        store(longer, at + 2 * step, c)
        store(longer, at + 3 * step, d)


@lean_kernel
def _p_values(
    chances: Floats,
    medians: Ints,
    lengths: Ints,
    bounds: Ints,
    strands: int,
    scores: Ints,
    scratch: Floats,
    p_values: Floats,
) -> None:
    """`chances[i, c]` is the null's chance that query column i meets closeness c.

    Each shift covers a run of query columns, `first` to `last`. The distribution of a run's total grows by
    one convolution per column. Shifts and strands are taken as independent tries.
    """
    width, tail = len(chances), scratch[2]
    for first in range(width):
        total, longer = scratch[0], scratch[1]
        total[_MARGIN], size, subtracted = 1.0, 1, 0
        for last in range(first, min(width, first + lengths[len(lengths) - 1])):
            _convolve(total, size, chances[last], longer)
            total, longer = longer, total
            size, subtracted = size + CLOSEST, subtracted + medians[last]
            tail[size] = above = 0.0
            for k in range(size - 1, -1, -1):
                above += total[_MARGIN + k]
                tail[k] = min(above, 1.0)
            for group in range(len(lengths)):
                # A target longer than the run must overhang an end of the query that the run reaches.
                spare, ends = lengths[group] - (last - first + 1), (first == 0) + (last == width - 1)
                if spare < 0 or (spare > 0 and ends == 0):
                    continue
                for target in range(np.uint64(bounds[group]), np.uint64(bounds[group + 1])):
                    reached = tail[np.uint64(min(max(scores[target] + subtracted, 0), size))]
                    p_value = p_values[target]
                    p_value += reached * (1.0 - p_value)
                    for _ in range(spare if ends == 2 else 0):
                        p_value += reached * (1.0 - p_value)
                    p_values[target] = p_value
    if strands == 2:
        for target in range(len(p_values)):
            p_values[target] *= 2.0 - p_values[target]
