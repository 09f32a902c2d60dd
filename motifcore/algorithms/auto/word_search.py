"""The search for enriched words, over the whole sample: count, pick the best, and make them degenerate."""

import numpy as np

from motifcore.algorithms.auto.word_counts import words_in_excess
from motifcore.algorithms.run import Run
from motifcore.kernels.arrays import Codes
from motifcore.kernels.word_scan import word_of
from motifcore.stats.enriched_words import LONGEST_WORD, Word, refined, tested
from motifcore.stats.evidence import FEWEST_SITES
from motifcore.stats.excess import Contrast
from motifcore.stats.same_motif import shared_share

_SEEDS = 60
_FIRST_CLIMBS, _LATER_CLIMBS = 9, 2
_TAKEN = 0.4  # a seed with this share of its sites on a word's would only climb to that word


class WordSearch:
    """`words` are the best so far, best first. They are tested again whenever the sample loses sites."""

    def __init__(self, longest: int, run: Run) -> None:
        self.words: list[Word] = []
        self._longest, self._run = min(longest, LONGEST_WORD), run
        self._seeds: list[Codes] = []
        self._counted = False
        self.tried = 0

    def forget_counts(self) -> None:
        """Count anew next time: a strong motif and its shifts may have taken all the seeds."""
        self._counted = False

    def unclimbed(self, most: int) -> list[str]:
        """The best seeds that have not been made degenerate."""
        return [word_of(sets) for sets in self._seeds[:most]]

    def update(self, contrast: Contrast, climb: bool) -> None:
        """Without `climb`, new seeds are tried only if no word is left."""
        climbs = _FIRST_CLIMBS if not self.tried else _LATER_CLIMBS if climb or not self.words else 0
        if not self._counted:
            self._seeds = [
                sets for sets in words_in_excess(contrast, _SEEDS, self._run) if len(sets) <= self._longest
            ]
            self._counted = True
        words, known = [self._still(contrast, word) for word in self.words], dict[bytes, Word]()
        while climbs and self._seeds and not self._run.should_stop():
            sets = self._seeds.pop(0)
            keys = contrast.sample.matches(sets, contrast.both_strands)
            shares = (
                shared_share(keys >> 1, len(sets), word.keys >> 1, len(word.sets)) for word in words if word
            )
            if len(keys) >= FEWEST_SITES and max(shares, default=0) < _TAKEN:
                words.append(
                    refined(contrast, tested(contrast, sets), known, self._longest, self._run.should_stop)
                )
                climbs, self.tried = climbs - 1, self.tried + 1
        distinct = {
            word.sets.tobytes(): word
            for word in words
            if word and len(np.unique(word.keys[: 2 * FEWEST_SITES] >> 1)) >= FEWEST_SITES
        }
        self.words = sorted(distinct.values(), key=lambda word: -word.evidence)

    @staticmethod
    def _still(contrast: Contrast, word: Word) -> Word | None:
        """The word in what is left of the sample, unless that is little."""
        left = len(contrast.sample.matches(word.sets, contrast.both_strands)) / len(word.keys)
        return word if left == 1 else tested(contrast, word.sets) if left > 1 - _TAKEN else None
