"""Candidate profiles: fitting them to a text and reshaping them."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifcore.algorithms.auto.fitting import CHANCE, chain_excess, refine
from motifcore.algorithms.auto.shapes import PALINDROME, PLAIN, Shape, best_shapes
from motifcore.algorithms.auto.text import Text
from motifcore.kernels.arrays import Ints
from motifcore.kernels.floats import LANES
from motifcore.kernels.profile_sieve import room_for_starts
from motifcore.kernels.windows import Indices
from motifcore.stats.background import Background
from motifcore.stats.dirichlet_mixture import BROAD, ColumnPrior

_FIRST_RATES = (0.7, 0.4)
LIKELY = 0.35  # the chance from which a window is reported as a site
_MARGIN = 7
# A chain learnt from a few promoters has also learnt their sites, so this much of its claim is waived.
_WAIVED = 6.0
_FAINTEST_FLANK, _MANY_SITES = 0.1, 60  # bits
_MOST_FRAMED = 4000


def waiver(claim: float) -> tuple[float, float]:
    """How much of the chain's claim on a broad motif is waived, and how much of that is doubtful."""
    waived = min(max(claim, 0.0), 2 * _WAIVED)
    return waived, max(waived - _WAIVED, 0.0)


@dataclass(frozen=True, eq=False)
class Candidate:
    """Expected base `counts`, and the windows that gave them: `keys` in order, with their `chances`.

    A candidate with `mismatches` is a word: its sites are the closest copies, within that many, of `word`.
    `doubt` is the part of its `evidence` that counts in choosing among candidates, but not in a verdict.
    """

    shape: Shape
    counts: NDArray[np.float64]
    rates: tuple[float, float] = _FIRST_RATES
    evidence: float = -np.inf
    keys: Indices = field(default_factory=lambda: np.zeros(0, np.int64))
    chances: NDArray[np.float64] = field(default_factory=lambda: np.zeros(0))
    word: str = ""
    mismatches: int | None = None
    doubt: float = 0.0

    @cached_property
    def windows(self) -> tuple[Indices, NDArray[np.float64]]:
        """A start with a key on both strands has the chance of both at the likelier key, and then none."""
        starts = self.keys >> 1
        twins = np.flatnonzero(starts[1:] == starts[:-1])
        keys, chances = self.keys.copy(), self.chances.copy()
        keys[twins] += chances[twins + 1] > chances[twins]
        chances[twins] += chances[twins + 1]
        chances[twins + 1] = 0.0
        return keys, chances

    def sites(self, least: float) -> Indices:
        """The keys of windows with at least that chance, in order. Of two that overlap, the likelier."""
        keys, chances = self.windows
        kept = chances >= least
        while True:
            keys, chances = keys[kept], chances[kept]
            clash = np.flatnonzero((keys[1:] >> 1) - (keys[:-1] >> 1) < self.shape.width)
            if not len(clash):
                return keys
            kept = np.ones(len(keys), bool)
            kept[clash + (chances[clash] >= chances[clash + 1])] = False

    def sites_on(self, bases: Ints) -> float:
        """How many sites it expects that overlap these bases, which are in order."""
        starts = self.keys >> 1
        return float(
            self.chances @ (bases.searchsorted(starts) < bases.searchsorted(starts + self.shape.width))
        )

    @cached_property
    def likely(self) -> Indices:
        """The keys of the sites that would be reported."""
        return self.sites(LIKELY)

    @property
    def matrix(self) -> NDArray[np.float64]:
        return (self.counts + 1e-9) / (self.counts + 1e-9).sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Fitter:
    """Fits profiles to one text. `shapes` holds the ln prior of each shape."""

    text: Text
    background: Background
    prior: ColumnPrior
    shapes: NDArray[np.float64]

    @cached_property
    def _longest_piece(self) -> int:
        return int(np.diff(self.text.offsets).max())

    @cached_property
    def _chain(self) -> tuple[NDArray[np.float64], ...]:
        contexts = self.background.words.reshape(-1, 4).sum(axis=1)
        return self.background.frequencies, self.background.transitions, np.stack((contexts, contexts))

    def allows(self, shape: Shape) -> bool:
        return (
            shape.width < self.shapes.shape[2] and self.shapes[shape.kind, shape.tie, shape.width] > -np.inf
        )

    def _refine(self, shape: Shape, counts: NDArray[np.float64], rates: Any, rounds: int) -> tuple[Any, ...]:
        room, paired = len(self.text) // 4 + 4096, (2, -(-shape.width // 2), LANES)
        keys, hits, weights = np.empty(room, np.int64), np.empty((5, room)), np.zeros((2, shape.width, 4))
        sieve = np.empty(paired, np.float32), np.empty(paired, np.uint8), room_for_starts(self._longest_piece)
        tally = np.zeros(paired)[: 1 + self.text.both_strands]
        space = weights, *sieve, tally, keys, hits, np.empty_like(keys), np.empty(room)
        evidence, layout = np.zeros(len(counts)), self.text.layout(shape.width)
        found = refine(layout, self.prior, shape[1:], rounds, counts, rates, space, evidence)
        evidence += self.shapes[shape.kind, shape.tie, shape.width]
        return evidence, keys[:found].copy(), hits[CHANCE, :found].copy(), weights[0]

    def screen(
        self, shape: Shape, seeds: NDArray[np.float64], rounds: int
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The counts and evidence that (n, width, 4) seeds reach."""
        counts = np.array(seeds, np.float64, order="C")
        return counts, self._refine(shape, counts, np.tile(_FIRST_RATES, (len(counts), 1)), rounds)[0]

    def fit(self, start: Candidate, rounds: int) -> Candidate:
        counts, rates = np.array([start.counts], np.float64), np.array([start.rates])
        evidence, keys, chances, weights = self._refine(start.shape, counts, rates, rounds)
        # The scan compared sites with single bases. Now the chain claims its part of the evidence: either
        # sites follow it as well as the matrix, or they follow the matrix alone.
        frequencies, transitions, paths = self._chain
        if claim := chances @ self.text.hints(keys, start.shape.width):
            excess = chain_excess(np.exp(weights) / frequencies, transitions, paths.copy())
            claim = min(claim, chances.sum() * excess)
        waived, doubt = waiver(claim) if start.shape.kind == BROAD else (0.0, 0.0)
        total = float(evidence[0] - claim + waived)
        return Candidate(start.shape, counts[0], tuple(rates[0]), total, keys, chances, doubt=doubt)

    def weights(self, candidate: Candidate) -> NDArray[np.float64]:
        """ln of the chance of each base in one more site."""
        return self._refine(candidate.shape, np.array([candidate.counts], np.float64), np.zeros((1, 2)), 0)[3]

    def reshapings(self, candidate: Candidate) -> list[Candidate]:
        """Starts with the best ends for the candidate's sites, one per promising symmetry, best first."""
        likely = np.flatnonzero(candidate.chances > 0.05)[:_MOST_FRAMED]
        chances, width = candidate.chances[likely], candidate.shape.width
        margin = max(_MARGIN, int(np.isfinite(self.shapes[0, 0]).argmax()) - width)
        letters, surprise = self.text.frames(candidate.keys[likely], width, margin)
        cells = (letters + 5 * np.arange(letters.shape[1])).ravel()
        counts = np.bincount(cells, np.repeat(chances, letters.shape[1]), 5 * letters.shape[1]).reshape(-1, 5)
        shapes = best_shapes(self.prior, self.shapes, counts.astype(float), chances @ surprise)
        return [Candidate(shape, counts, candidate.rates) for shape, counts in shapes]

    def trimmed(self, candidate: Candidate) -> Candidate:
        """Without flanks that say next to nothing. With many sites, even those add a little evidence."""
        matrix, shape = candidate.matrix, candidate.shape
        telling = (matrix * np.log2(matrix / self.background.frequencies)).sum(axis=1) >= _FAINTEST_FLANK
        first, end = int(telling.argmax()), shape.width - int(telling[::-1].argmax())
        mirrored = shape.tie == PALINDROME and first == shape.width - end
        shape = Shape(end - first, PALINDROME if mirrored else PLAIN, shape.kind)
        if shape.width == len(matrix) or len(candidate.likely) < _MANY_SITES or not self.allows(shape):
            return candidate
        return self.fit(Candidate(shape, candidate.counts[first:end], candidate.rates), 2)

    def improve(self, candidate: Candidate, rounds: int, symmetries: int) -> Candidate:
        """The best of the candidate and its first few reshapings."""
        tried = [self.fit(start, rounds) for start in self.reshapings(candidate)[:symmetries]]
        return max([candidate, *tried], key=lambda each: each.evidence)
