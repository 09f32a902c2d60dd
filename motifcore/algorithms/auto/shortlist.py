"""Tell candidate profiles apart by the places of their sites."""

import numpy as np

from motifcore.algorithms.auto.profiles import Candidate
from motifcore.kernels.arrays import Ints
from motifcore.kernels.compiler import lean_kernel

_REACH = 4.5  # between middles: a profile that is shifted further may still grow into a better one
_SAME_SITES = 0.7
_MOST_COMPARED = 200  # the first sites are enough


def _doubled_middles(candidate: Candidate) -> Ints:
    return (candidate.likely[:_MOST_COMPARED] & ~1) + candidate.shape.width


@lean_kernel
def _has_one_like(members: Ints, sizes: Ints, middles: Ints) -> bool:
    for member in range(len(sizes)):
        shared = other = 0
        for middle in middles:
            while other < sizes[member] - 1 and members[member, other] < middle - 2 * _REACH:
                other += 1
            shared += abs(members[member, other] - middle) <= 2 * _REACH
        if shared >= _SAME_SITES * max(sizes[member], len(middles)):
            return True
    return False


class Shortlist:
    """Of at most `most` candidates, each of which has some likely sites."""

    def __init__(self, most: int) -> None:
        self.members: list[Candidate] = []
        self._middles, self._sizes = np.empty((most, _MOST_COMPARED), np.int64), np.empty(most, np.int64)

    def add(self, candidate: Candidate) -> None:
        middles, at = _doubled_middles(candidate), len(self.members)
        self._middles[at, : len(middles)], self._sizes[at] = middles, len(middles)
        self.members.append(candidate)

    def has_one_like(self, candidate: Candidate) -> bool:
        """Whether most sites of the candidate and of some member lie within a few bases of each other."""
        return _has_one_like(self._middles, self._sizes[: len(self.members)], _doubled_middles(candidate))
