"""Shuffles that keep each sequence's words (Altschul and Erickson 1985; Kandel et al. 1996).

A sequence is a walk through the graph whose vertices are its (k-1)-mers and whose edges are its k-mers. Any
other walk over the same edges has the same k-mer counts. One is drawn uniformly by choosing the edge on
which each vertex is left for the last time, as a random tree, and taking the other edges in random order.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.model.alphabet import UNKNOWN, decode
from motifcore.model.errors import InputError
from motifcore.model.sample import Sample

LONGEST_WORD = 8


@inline
def _draw(edges: NDArray[np.int64], vertex: int, chance: float) -> int:
    """A base, in proportion to the edges that leave `vertex`; -1 if none does."""
    left = int(chance * (edges[vertex, 0] + edges[vertex, 1] + edges[vertex, 2] + edges[vertex, 3]))
    for base in range(4):
        left -= edges[vertex, base]
        if left < 0:
            return base
    return -1


@inline
def _uniform(state: NDArray[np.uint64]) -> float:
    """SplitMix64. Passing numpy's generator to a kernel would treble the time it takes to compile."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = (state[0] ^ state[0] >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((mixed ^ mixed >> np.uint64(31)) >> np.uint64(11)) / (1 << 53)


@lean_kernel
def _shuffle(
    codes: NDArray[np.uint8],
    stretches: NDArray[np.int64],
    order: int,
    state: NDArray[np.uint64],
    edges: NDArray[np.int64],
) -> None:
    """Shuffle each (start, end) stretch in place. `edges[vertex]` is four counts, a last exit and a mark."""
    mask = len(edges) - 1
    for stretch in range(len(stretches)):
        start, end = stretches[stretch, 0], stretches[stretch, 1]
        first = 0
        for at in range(start, start + order):
            first = first * 4 + codes[at]
        vertex = first
        for at in range(start + order, end):
            edges[vertex, codes[at]] += 1
            vertex = (vertex * 4 + codes[at]) & mask
        edges[vertex, 5] = end  # marks the vertices that the tree has reached, from its root here
        vertex = first
        for at in range(start + order, end):  # Wilson's loop-erased walks
            walker = vertex
            while edges[walker, 5] != end:
                edges[walker, 4] = _draw(edges, walker, _uniform(state))
                walker = (walker * 4 + edges[walker, 4]) & mask
            walker = vertex
            while edges[walker, 5] != end:
                edges[walker, 5] = end
                edges[walker, edges[walker, 4]] -= 1
                walker = (walker * 4 + edges[walker, 4]) & mask
            vertex = (vertex * 4 + codes[at]) & mask
        vertex = first
        for at in range(start + order, end):
            base = _draw(edges, vertex, _uniform(state))
            if base < 0:
                base = edges[vertex, 4]
            else:
                edges[vertex, base] -= 1
            codes[at] = base
            vertex = (vertex * 4 + base) & mask


def shuffled_codes(
    codes: NDArray[np.uint8], offsets: NDArray[np.int64], k: int = 2, seed: int = 0
) -> NDArray[np.uint8]:
    """A copy of `codes` in which every stretch of known bases within a sequence is shuffled by itself."""
    if not 1 <= k <= LONGEST_WORD:
        raise InputError(f"A shuffle can keep words of 1 to {LONGEST_WORD} bases, not {k}.")
    known = np.concatenate(([False], codes != UNKNOWN, [False]))
    cuts = np.union1d(offsets, np.flatnonzero(known[1:] != known[:-1]))
    stretches = np.stack((cuts[:-1], cuts[1:]), axis=1)[known[cuts[:-1] + 1] & (np.diff(cuts) > k)]
    shuffled, state = codes.copy(), np.random.SeedSequence(seed).generate_state(1, np.uint64)
    _shuffle(shuffled, stretches, k - 1, state, np.zeros((4 ** (k - 1), 6), np.int64))
    return shuffled


def shuffled(sample: Sample, k: int = 2, seed: int = 0) -> Sample:
    """`sample` with each sequence shuffled, keeping its counts of words of up to k bases.

    Letters outside ACGT stay in place, as N.
    """
    text, ends = decode(shuffled_codes(sample.codes, sample.offsets, k, seed)), sample.offsets.tolist()
    sequences = tuple(text[ends[index] : ends[index + 1]] for index in range(len(sample)))
    return replace(sample, sequences=sequences, title=f"{sample.title}, shuffled", loci=(), truth=None)
