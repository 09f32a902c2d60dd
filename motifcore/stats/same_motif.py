"""When two motifs are the same one: the definition that every search and comparison uses.

Two sites are at the *same place* if they overlap by half of the shorter, on whichever strands. Put another
way, their middles are at most half of the longer apart. A motif is a *variant* of another if more than some
share of its sites are at the places of the other's. Sites are given by their starts in `sample.codes`.
"""

from collections import Counter

import numpy as np

from motifcore.kernels.arrays import Bools, Ints

MOST_SITES = 0.5  # the usual share
MITRA_SHARE = 0.8  # of Eskin and Pevzner 2002, whose sites must also coincide exactly
_MANY_SITES = 500  # above this, searching a sorted array is quicker than an entry for each site


def _shifts(width: int, other_width: int, reach: float | None) -> tuple[int, int]:
    """The least and the most by which the other site may start after one at the same place."""
    reach = max(width, other_width) / 2 if reach is None else reach
    centred = (width - other_width) / 2
    return -int((reach - centred) // 1), int((reach + centred) // 1)


def same_place(starts: Ints, others: Ints, width: int) -> Bools:
    """For sites of one width that are already paired off, whether each pair is at the same place."""
    return abs(starts - others) <= _shifts(width, width, None)[1]


def shared_sites(
    starts: Ints, width: int, others: Ints, other_width: int, reach: float | None = None
) -> Bools:
    """Which of the sites are at the place of one of `others`, which are in order.

    `reach`, if given, is how far apart two middles may be.
    """
    least, most = _shifts(width, other_width, reach)
    return others.searchsorted(starts + least) < others.searchsorted(starts + most, "right")


def shared_share(
    starts: Ints, width: int, others: Ints, other_width: int, reach: float | None = None
) -> float:
    """The share of `shared_sites`, which is 0 for a motif without sites."""
    return np.count_nonzero(shared_sites(starts, width, others, other_width, reach)) / max(len(starts), 1)


class VariantFilter:
    """Takes motifs of one width best first, and tells the new ones from variants of one accepted before."""

    def __init__(self, width: int, share: float = MOST_SITES, reach: float | None = None) -> None:
        self._width, self._share, self._reach = width, share, reach
        self._near = _shifts(width, width, reach)[1]
        # A motif with few sites enters (start, its number) in each stretch of the sample that a site reaches
        # into. One with many keeps a sorted array.
        self._stretch = 2 * self._near + 1
        self._claims: dict[int, list[tuple[int, int]]] = {}
        self._sorted_starts: list[Ints] = []
        self._accepted = 0

    @classmethod
    def of_mitra(cls, width: int) -> "VariantFilter":
        """The published rule, which lets shifted copies through."""
        return cls(width, MITRA_SHARE, reach=0)

    def accepts(self, starts: Ints) -> bool:
        """Whether the motif with these sites is new. If so, it is remembered."""
        if self._most_shared(starts) > self._share * len(starts):
            return False
        if len(starts) > _MANY_SITES:
            self._sorted_starts.append(np.sort(starts))
        else:
            for at in starts.tolist():
                for stretch in {(at - self._near) // self._stretch, (at + self._near) // self._stretch}:
                    self._claims.setdefault(stretch, []).append((at, self._accepted))
        self._accepted += 1
        return True

    def _most_shared(self, starts: Ints) -> int:
        """The most of these sites that are at the places of any one accepted motif."""
        claims, width = self._claims, self._width
        shared = {
            (site, owner)
            for site, at in enumerate(starts.tolist() if claims else ())
            for other, owner in claims.get(at // self._stretch, ())
            if abs(at - other) <= self._near
        }
        small = Counter(owner for _, owner in shared)
        large = [
            int(np.count_nonzero(shared_sites(starts, width, taken, width, self._reach)))
            for taken in self._sorted_starts
        ]
        return max([0, *small.values(), *large])
