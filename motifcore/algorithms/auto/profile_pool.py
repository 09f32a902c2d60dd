"""The profiles that are in the running: where they start, how they are refined, and which are the best."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary, WeakSet

import numpy as np

from motifcore.algorithms.auto.profiles import Candidate, Fitter
from motifcore.algorithms.auto.seeds import window_seeds, word_seed
from motifcore.algorithms.auto.shortlist import Shortlist
from motifcore.algorithms.auto.subtle_words import WordFitter, branched_words
from motifcore.algorithms.run import Run
from motifcore.kernels.arrays import Ints
from motifcore.model.alphabet import consensus_of
from motifcore.model.settings import Span
from motifcore.stats.evidence import FEWEST_SITES
from motifcore.stats.null_model import is_simple

# Costly steps see only the first bases of a large text.
_SMALL_BASES, _WORD_BASES, _POOL_BASES = 25_000, 60_000, 150_000
_SUBTLE = 2  # mismatches: a word with fewer shows as a profile, which may have several sites in a sequence
_FAR_BEHIND = 20.0  # nats: a word that a profile leads by so much is not worth polishing
_SEEDS_PER_UNIT = 200
_UNTOUCHED = 0.1  # expected sites: well below the chance of one that would be reported
_POOL, _FINALISTS = 30, 6


class Effort(NamedTuple):
    """Up to `starts` windows of the first `bases` become seeds, and the best `survivors` are fitted in full.

    `work` limits starts times bases.
    """

    bases: int
    starts: int
    work: float
    survivors: int


# Counted words find nearly every motif that has many sites. Windows are for a broad one with few.
QUICK = Effort(6000, 150, 1e6, 6)
THOROUGH = Effort(_SMALL_BASES, 3000, 2e7, 100)
FOR_A_SECOND = Effort(_SMALL_BASES, 1500, 1e7, 36)


class ProfilePool:
    """`pool` is best first. `whole` fits to all the text, and `fitter` to its first part."""

    def __init__(self, fitter: Fitter, widths: Span, run: Run) -> None:
        self.whole, self.widths, self.run = fitter, widths, run
        self._frequencies = fitter.background.frequencies
        self.fitter = replace(fitter, text=fitter.text.head(_POOL_BASES))
        self.pool: list[Candidate] = []
        self._branched: list[str] = []
        self._tried: set[str] = set()
        self._checked: WeakKeyDictionary[Candidate, bool] = WeakKeyDictionary()
        self._polished: WeakSet[Candidate] = WeakSet()
        self.down_to_chance = False  # the later motifs are then mere guesses, and worth less work
        self.is_small = len(fitter.text) <= _SMALL_BASES
        self._most_polished = _FINALISTS * (2 if self.is_small else 1)
        self.seeds = 0

    def _is_motif(self, candidate: Candidate) -> bool:
        if candidate not in self._checked:
            enough = len(candidate.likely) >= FEWEST_SITES
            self._checked[candidate] = enough and not is_simple(candidate.matrix, self._frequencies)
        return self._checked[candidate]

    def _shortlist(self, candidates: Iterable[Candidate], most: int) -> list[Candidate]:
        """The best few, leaving out simple repeats and those that have the sites of a better one."""
        kept = Shortlist(most)
        for each in sorted(candidates, key=_rank):
            if len(kept.members) < most and not kept.has_one_like(each) and self._is_motif(each):
                kept.add(each)
        return kept.members

    def _fit_all(self, starts: list[Candidate], rounds: int) -> list[Candidate]:
        return list(self.run.map(lambda start: self.fitter.fit(start, rounds), starts))

    def seed_from_windows(self, effort: Effort) -> Iterator[float]:
        """Fill the pool from the sample's own windows, yielding the fraction done."""
        small = replace(self.fitter, text=self.fitter.text.head(effort.bases))
        starts = min(int(effort.work / len(small.text)), effort.starts)
        units = [
            (shape, seeds[at : at + _SEEDS_PER_UNIT])
            for shape, seeds in window_seeds(small.text, self.widths, starts)
            for at in range(0, len(seeds) * small.allows(shape), _SEEDS_PER_UNIT)
        ]
        screened: dict[tuple[int, ...], list[Candidate]] = {}
        for done, (counts, evidence) in enumerate(self.run.map(lambda unit: small.screen(*unit, 2), units)):
            shape, best = units[done][0], np.argsort(-evidence, kind="stable")[: effort.survivors // 3]
            screened.setdefault(shape, []).extend(
                Candidate(shape, counts[at], evidence=evidence[at]) for at in best
            )
            self.seeds += len(counts)
            if not self.pool:  # something to show, and to return
                self.pool = self._shortlist([self.fitter.fit(Candidate(shape, counts[best[0]]), 1)], 1)
            yield (done + 1) / len(units)
        share = effort.survivors // max(len(screened), 1)
        survivors = [each for group in screened.values() for each in sorted(group, key=_rank)[:share]]
        fitted = self._shortlist(self.run.map(lambda start: small.fit(start, 6), survivors), _POOL)
        self._admit(fitted if small.text is self.fitter.text else self._fit_all(fitted[: _POOL // 3], 3))
        yield 1.0

    def _admit(self, fitted: list[Candidate]) -> None:
        improved = self.run.map(lambda each: self.fitter.improve(each, 4, 1), fitted)
        self.pool = self._shortlist([*self.pool, *improved, *fitted], _POOL)

    def seed_from_words(self, words: list[str]) -> None:
        fresh = [word for word in dict.fromkeys(words) if word not in self._tried]
        self._tried.update(fresh)
        self.seeds += len(fresh)
        self._admit(
            self._shortlist(self._fit_all([word_seed(word, self.widths) for word in fresh], 4), _POOL // 2)
        )

    def _polish(self, candidate: Candidate) -> Candidate:
        for _ in range(4 * (candidate not in self._polished)):
            before, candidate = candidate.evidence, self.fitter.improve(candidate, 6, 3)
            if candidate.evidence < before + 0.3 + 0.005 * abs(before):
                break
        return candidate

    def branch(self) -> bool:
        """Look for subtle words, which is costly. They seed profiles too: true if that gives a new leader."""
        self._branched = branched_words(self.fitter.text, self.widths, self.run)
        leader = self.pool[:1]
        self.seed_from_words(self._branched)
        return self.pool[:1] != leader

    def subtle_words(self) -> list[Candidate]:
        if len(self.whole.text) > _WORD_BASES or self.down_to_chance or self.run.should_stop():
            return []
        fitter = WordFitter(self.fitter.text, self.widths)
        words = [*self._branched, *(consensus_of(each.counts) for each in self.pool[:1])]
        least = max((each.evidence for each in self.pool[:1]), default=-np.inf) - _FAR_BEHIND
        words = [word for word in words if fitter.fit(word).evidence > least]
        subtle = (each for each in fitter.best(words, self.run) if (each.mismatches or 0) >= _SUBTLE)
        return list(filter(self._is_motif, subtle))

    def finalists(self, merit: Callable[[Candidate], float]) -> list[Candidate]:
        """The best few by `merit`, which may know more than the fit does, polished and fitted to all the
        text.
        """
        polished = list(
            self.run.map(self._polish, self.pool[: 2 if self.down_to_chance else self._most_polished])
        )
        self._polished.update(polished)
        self.pool = self._shortlist([*polished, *self.pool], _POOL)
        finalists = sorted(self.pool, key=merit, reverse=True)[:_FINALISTS]
        if self.whole.text is not self.fitter.text:
            finalists = list(self.run.map(lambda each: self.whole.fit(each, 3), finalists[:3])) or finalists
        finalists = [self.whole.trimmed(each) for each in finalists[: 1 if self.run.interrupted else None]]
        return sorted(filter(self._is_motif, finalists), key=merit, reverse=True)

    def hide(self, covered: Ints, down_to_chance: bool) -> None:
        """Take bases out of the text, given in order, and refit the candidates that relied on them."""
        text = self.whole.text.without(covered[covered < len(self.whole.text)])
        self.whole = replace(self.whole, text=text)
        self.fitter = replace(self.whole, text=text.head(_POOL_BASES))
        # Most of the pool has been polished by now.
        self.down_to_chance, self._most_polished = down_to_chance, _FINALISTS // 2
        pool = self.pool[: _POOL // 2 if down_to_chance else None]
        touched = [each for each in pool if each.sites_on(covered) > _UNTOUCHED]
        self.pool = self._shortlist(
            [*(each for each in pool if each not in touched), *self._fit_all(touched, 3)], _POOL
        )


def _rank(candidate: Candidate) -> float:
    return -candidate.evidence
