"""Of all short words and spaced pairs of triplets, pick those most in excess as seeds."""

from functools import cache
from typing import NamedTuple

import numpy as np

from motifcore.algorithms.auto.word_tables import (
    LONG_LAYOUTS,
    Layout,
    chances_by_kind,
    control_table,
    word_table,
)
from motifcore.algorithms.run import Run
from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.stats.enriched_words import word_cost
from motifcore.stats.excess import MODELLED, OBSERVED, WINDOWS, Contrast, best_excesses
from motifcore.stats.site_counts import CountedDna

_LAYOUTS = [*map(Layout, range(5, 9)), *(Layout(6, gap) for gap in range(1, 19))]
_SHORT_WORD_BASES = 2_000_000  # plenty to pick seeds from, which are then tested in all the sample
_FEWEST_SITES, _MOST_WORDS = 3, 70_000
_SCREENED = 25  # for each word that a layout may give, so many with a high total count get the full test


class _Counts(NamedTuple):
    """Of some words of one layout in one DNA. `chances` is [word, kind] and `table` has a row for every word.

    `windows` has an entry per zone, and `shares[zone, kind]` mixes the kinds of DNA.
    """

    words: Ints
    table: Ints
    chances: Floats
    windows: Floats
    shares: Floats

    @classmethod
    def of(
        cls, dna: CountedDna, table: Ints, words: Ints, layout: Layout, both: bool, share: float = 1
    ) -> "_Counts":
        """Only that `share` of the windows counts."""
        chances = chances_by_kind(dna.composition, words, layout, both)
        return cls(words, table, chances, share * dna.windows(layout.width), dna.composition.shares)

    @property
    def modelled(self) -> Floats:
        """Each word's sites in all, as the composition predicts them."""
        return self.chances @ (self.windows @ self.shares)

    def layers(self, chosen: Ints) -> Floats:
        """[word, layer, 1, zone], as `best_excesses` takes it."""
        layers = np.zeros((len(chosen), 3, 1, len(self.windows)))
        layers[:, MODELLED, 0] = self.chances[chosen] @ (self.shares.T * self.windows)
        layers[:, WINDOWS, 0] = self.windows
        layers = layers if self.table.shape[1] > 1 else layers.sum(axis=3, keepdims=True)
        layers[:, OBSERVED, 0] = self.table[self.words[chosen]]
        return layers


def _totals(table: Ints) -> Ints:
    """Several times quicker than `sum` for short rows."""
    return np.einsum("ij->i", table)


def _evidence(ours: Floats, theirs: Floats | None, most: int) -> Floats:
    """Right for the best `most` words. The first few set a bar, which spares the others most of the test."""

    def weighed(words: slice, least: float) -> Floats:
        return best_excesses(ours[words], None if theirs is None else theirs[words], 1, least)[:, 0]

    first = weighed(slice(2 * most), -np.inf)
    return np.concatenate((first, weighed(slice(2 * most, None), np.sort(first)[-most:][0])))


def _highest(values: Floats | Ints, most: int) -> Ints:
    """Their indices, best first, and in order among ties."""
    bar = np.partition(values, -min(most, len(values)))[-most:][0]
    reaching = np.flatnonzero(values >= bar)
    return reaching[np.argsort(-values[reaching], kind="stable")[:most]]


@cache
def _cost(layout: Layout, palindrome: bool, both_strands: bool) -> float:
    """All plain words of a layout cost the same, and so do its palindromes. AAA and AAATTT stand for them."""
    return word_cost(layout.spelling(palindrome * (2**layout.size - 1)), both_strands)


def _best_of(layout: Layout, contrast: Contrast, most: int, run: Run) -> list[tuple[float, int, Layout]]:
    """(evidence, word, layout) of the best words."""
    sample = contrast.sample if layout in LONG_LAYOUTS else contrast.sample.head(_SHORT_WORD_BASES)
    control, both = contrast.control, contrast.both_strands
    table = word_table(sample, layout, contrast, lambda: run.stop_requested)
    if run.stop_requested:
        return []
    totals = _totals(table)
    words = np.flatnonzero(totals >= _FEWEST_SITES)
    if not len(words):
        return []
    if len(words) > _MOST_WORDS:
        words = np.sort(words[_highest(totals[words], _MOST_WORDS)])
    ours, totals = _Counts.of(sample, table, words, layout, both), totals[words]
    expected = ours.modelled
    if control:
        table = control_table(control.dna, layout, contrast)
        theirs = _Counts.of(control.dna, table, words, layout, both, control.own_share)
        # The share of the sample's sites that the control's table has counted too.
        inside = min((1 - control.own_share) * len(control.dna.codes) / len(sample.codes), 1)
        others = np.maximum(_totals(table.take(words, axis=0)) - inside * totals, 0)
        expected *= (others + 1) / (theirs.modelled + 1e-9)
    chosen = _highest((totals - expected) / np.sqrt(expected + 1), _SCREENED * most)
    observed, against = ours.layers(chosen), None
    if control:
        against = theirs.layers(chosen)
        against = control.by_zone(against, observed.shape[3]) if observed.shape[3] > 1 else against
        against[:, OBSERVED] = np.maximum(against[:, OBSERVED] - inside * observed[:, OBSERVED], 0)
    evidence = _evidence(observed, against, most)
    best = _highest(evidence, most)
    found = zip(evidence[best].tolist(), words[chosen[best]].tolist(), strict=True)
    return [(each - _cost(layout, word == layout.mirror(word), both), word, layout) for each, word in found]


def words_in_excess(contrast: Contrast, most: int, run: Run) -> list[Codes]:
    """The most promising words, best first, as sets of bases."""
    bases = len(contrast.sample.codes)
    layouts = _LAYOUTS + [layout for layout, least in LONG_LAYOUTS.items() if bases >= least]
    found = run.map(
        lambda layout: _best_of(layout, contrast, most // 8 if layout.gap else most // 3, run), layouts
    )
    ranked = sorted((each for group in found for each in group), key=lambda each: -each[0])
    return [layout.spelling(word) for _, word, layout in ranked[:most]]
