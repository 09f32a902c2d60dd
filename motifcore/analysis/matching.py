"""Rank known motifs by their likeness to a query. docs/naming.md has the definitions."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from motifcore.analysis import tomtom
from motifcore.analysis.alignment import Matrices, MotifOverlay
from motifcore.analysis.multiple_tests import q_values
from motifcore.io.bundled.jaspar_core import jaspar_core
from motifcore.io.motifs.matrices import check_length
from motifcore.kernels.arrays import Ints
from motifcore.model.motif import Motif

_FEWEST_FOR_A_NULL = 50  # fewer targets say too little about columns in general, so JASPAR's are added
# Pairs of (largest q-value, least similarity). The q-value alone can be won by aligning one motif's gap with
# another's, so the less alike two motifs are, the smaller it must be. A short motif cannot reach a small one.
# docs/naming.md says how many random words they pass.
CONVINCING = ((0.01, 0.6), (0.05, 0.75), (0.1, 0.93))


class Match(NamedTuple):
    """`alignment` places `target` on the query. `e_value` is `p_value` times the number of targets.

    If the query is several `copies` of the target, `similarity` is that of all of them together. If it is
    `respaced`, that of the target with its half-sites at their other spacing. The other figures are always
    those of the best single placement.
    """

    target: Motif
    alignment: MotifOverlay
    p_value: float
    e_value: float
    q_value: float
    similarity: float
    convincing: bool
    copies: int = 1
    respaced: bool = False

    @property
    def reading(self) -> str:
        """How the target was altered to fit, if at all."""
        return "other spacing" if self.respaced else f"{self.copies} copies" * (self.copies > 1)


class Ranking:
    """One query compared with every one of `targets`, of which there must be at least one."""

    def __init__(self, query: Motif, targets: Sequence[Motif], both_strands: bool = True) -> None:
        check_length(query.length)
        self._query, self._targets = query, tuple(targets)
        layout, self._end_to_end = _laid_out(self._targets, both_strands)
        borrowed = _laid_out(jaspar_core(), both_strands)[0] if len(targets) < _FEWEST_FOR_A_NULL else None
        self._found = tomtom.compare(query.matrix, layout, borrowed)
        self._ascending = np.sort(self._found.p_values)
        self._q_values = q_values(self._ascending)

    def best(self, top: int | None) -> list[Match]:
        """Those with the smallest p-values. Ties keep the library's order."""
        p_values = self._found.p_values
        leaders = np.flatnonzero(p_values <= self._ascending[:top].max(initial=-1))
        return self.of(leaders[np.argsort(p_values[leaders], kind="stable")][:top])

    def count_within(self, q_value: float) -> int:
        return int(np.searchsorted(self._q_values, q_value, side="right"))

    def of(self, places: Ints) -> list[Match]:
        """The matches of the targets at these places in the library."""
        found = self._found
        p_values, shifts, reverse = found.p_values[places], found.shifts[places], found.reverse[places]
        adjusted = self._q_values[np.searchsorted(self._ascending, p_values)]
        overlaps, similarities = self._end_to_end.overlay(self._query.matrix, places, shifts, reverse)
        most, least = np.transpose(CONVINCING)[:, :, None]
        convincing = ((adjusted <= most) & (similarities >= least)).any(axis=0)
        strands = ["+-"[turned] for turned in reverse.tolist()]
        overlays = map(MotifOverlay, shifts.tolist(), strands, overlaps.tolist(), similarities.tolist())
        figures = p_values, p_values * len(self._targets), adjusted, similarities, convincing
        targets = [self._targets[place] for place in places.tolist()]
        return list(map(Match, targets, overlays, *(column.tolist() for column in figures)))


def match(
    query: Motif,
    targets: Sequence[Motif] | None = None,
    *,
    top: int | None = 10,
    both_strands: bool = True,
) -> list[Match]:
    """The targets with the smallest p-values, best first. The default targets are all of JASPAR CORE."""
    targets = jaspar_core() if targets is None else targets
    return Ranking(query, targets, both_strands).best(top) if targets else []


def best_match(query: Motif, targets: Sequence[Motif] | None = None) -> Match | None:
    """The first of `match` that is convincing, if any is."""
    return next((found for found in match(query, targets) if found.convincing), None)


@lru_cache(maxsize=8)  # JASPAR, a few of its groups, and the libraries that are in use
def _laid_out(targets: tuple[Motif, ...], both_strands: bool) -> tuple[tomtom.Targets, Matrices]:
    matrices = [target.matrix for target in targets]
    return tomtom.Targets.of(matrices, both_strands), Matrices(matrices)
