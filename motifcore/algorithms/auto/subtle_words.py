"""Subtle words: a pattern whose every copy is so mutated that a profile of the copies looks like chance."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from motifcore.algorithms.auto.profiles import Candidate, waiver
from motifcore.algorithms.auto.shapes import Shape
from motifcore.algorithms.auto.text import Text
from motifcore.algorithms.inner_run import silenced
from motifcore.algorithms.pattern.pattern_branching import algorithm as pattern_branching
from motifcore.algorithms.patterns import closest_windows
from motifcore.algorithms.run import Run
from motifcore.kernels.windows import Indices, Windows
from motifcore.model.alphabet import BASES, decode, reverse_complement
from motifcore.model.settings import Span
from motifcore.stats.evidence import word_support
from motifcore.stats.expected_motifs import match_probability

# (l, on both strands, bases to branch from). A path that finds most of a longer or shorter word is enough, as
# polishing moves its ends, so a few lengths serve for all. One strand alone has half the decoys, so subtler
# words show there if all copies lie on it.
_PLANS = (
    (15, False, 5400),
    (12, False, 2400),
    (19, False, 5400),
    (15, True, 4200),
    (17, False, 6600),
    (19, True, 1800),
)
# With more sequences, any copy that seeds a profile is joined by enough others, so less is tried.
_FEW_BASES, _FEW_PIECES, _PLANS_OF_LARGER = 24_000, 50, ((15, True, 4200),)
_BRANCHING_BASES = 13_000  # about twenty promoters: more would only slow each path
_LEAST_MARGIN = 8.0  # nats that a word needs to spare for the rest of its price
# Evidence below which a word is not worth polishing, from which it is worth more care, and from which it is
# found.
_HOPELESS, _PROMISING, _FOUND = -22.0, -15.0, 5.0
_SMALL_MOVES = ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (1, 1))
_REACH = 3  # how far an end may move in one step
_ALL_MOVES = [
    (left, right)
    for left, right in product(range(-_REACH, _REACH + 1), repeat=2)
    if abs(left - right) <= _REACH
]
_POLISHED = 2
_STRAY = 0.35  # up to this share of closest windows on the other strand may be decoys that beat a true copy


def _most_mismatches(text: Text, length: int) -> int:
    """With how many, up to a third, a word in every piece could still be told from chance. 0 if with none."""
    windows = text.layout(length)[3]
    for mismatches in range(length // 3, 0, -1):
        gains = -np.log(windows[windows > 0] * match_probability(length, mismatches))
        if gains.sum() > length * math.log(4) + _LEAST_MARGIN:
            return mismatches
    return 0


def branched_words(text: Text, widths: Span, run: Run) -> list[str]:
    """What PatternBranching finds at a few lengths, until one word stands out."""
    head, done, words = text.head(_BRANCHING_BASES), set(), list[str]()
    fitter = WordFitter(head, widths)
    few = len(text) <= _FEW_BASES and len(text.offsets) <= _FEW_PIECES
    for usual, both, bases in _PLANS if few else _PLANS_OF_LARGER:
        length, both = min(max(usual, widths.low), widths.high), both and text.both_strands
        if run.should_stop() or (length, both) in done or not head.layout(length)[3].any():
            continue
        done.add((length, both))
        if not (mismatches := _most_mismatches(head, length)):
            continue
        settings = pattern_branching.BranchingSettings(
            length=length,
            mismatches=mismatches,
            strand="both" if both else "forward",
            top=3,
            references=int(np.searchsorted(head.offsets, bases)),
        )
        found = [motif.consensus for motif in pattern_branching.search(head.sample, settings, silenced(run))]
        polished = fitter.best(found, run)
        words += [*found, *(each.word for each in polished)]
        if polished and polished[0].evidence > _FOUND:
            break
    return words


class Copies(NamedTuple):
    """The copies of `word` that give it the most evidence. The fields are those of a `Candidate`."""

    word: str
    evidence: float
    keys: Indices
    mismatches: int
    doubt: float


class WordFitter:
    """Finds the copies of words in one text."""

    def __init__(self, text: Text, widths: Span) -> None:
        self.text, self.widths = text, widths
        self._windows: dict[int, Windows] = {}
        self._fitted: dict[str, Copies] = {}

    def closest(self, word: str, forward: bool = False) -> tuple[Indices, Indices]:
        """The key of each piece's closest window, and its distance. With `forward`, on that strand."""
        if len(word) not in self._windows:
            self._windows[len(word)] = Windows.of(self.text.sample, len(word), self.text.both_strands)
        windows = self._windows[len(word)]
        if not len(windows):
            return np.zeros(0, np.int64), np.zeros(0, np.int64)
        distances = windows.distances(word)
        if forward:
            distances += windows.reverse * np.uint8(len(word))
        chosen = closest_windows(windows, distances)
        starts = self.text.offsets[windows.sequence] + windows.start[chosen]
        return 2 * starts + windows.reverse[chosen], distances[chosen].astype(np.int64)

    def fit(self, word: str) -> Copies:
        if word not in self._fitted:
            self._fitted[word] = self._fit(word)
        return self._fitted[word]

    def _fit(self, word: str) -> Copies:
        keys, distances = self.closest(word)
        if 2 * np.count_nonzero(keys & 1) > len(keys):  # make the forward strand the usual one
            word = reverse_complement(word)
            keys, distances = self.closest(word)
        either = self._weighed(word, keys, distances)
        if not 0 < np.count_nonzero(keys & 1) <= _STRAY * len(keys):
            return either
        return max(
            either, self._weighed(word, *self.closest(word, forward=True)), key=lambda each: each.evidence
        )

    def _weighed(self, word: str, keys: Indices, distances: Indices) -> Copies:
        text, length = self.text, len(word)
        windows, owner = text.layout(length)[3], text.piece_of(keys >> 1)
        full, unaided = text.window_surprises(keys, length)
        gains = full - np.log(windows[owner])
        reverse = keys & 1 == 1 if text.both_strands else None
        evidence, chosen = word_support(length, distances, gains, owner, reverse, len(keys))
        waived, doubt = waiver(float((unaided - full)[chosen].sum()))
        evidence += waived - math.log(2 * len(self.widths.values))
        return Copies(word, evidence, keys[chosen], int(distances[chosen].max(initial=0)), doubt)

    def best(self, words: list[str], run: Run) -> list[Candidate]:
        """The best few of the words, polished, best first."""
        fitted = sorted(map(self.fit, dict.fromkeys(words)), key=lambda each: -each.evidence)[:_POLISHED]
        polished = sorted((self._polish(each.word, run) for each in fitted), key=lambda each: -each.evidence)
        return [self._candidate(each) for each in polished]

    def _candidate(self, copies: Copies) -> Candidate:
        letters = self.text.letters(copies.keys, len(copies.word))
        counts = (letters[:, :, None] == np.arange(4)).sum(axis=0, dtype=float)
        return Candidate(Shape(len(copies.word)), counts, chances=np.ones(len(letters)), **copies._asdict())

    def _polish(self, word: str, run: Run) -> Copies:
        """Climb by moving the word's ends, and by taking the commonest letters of its copies."""
        best = self.fit(word)
        while best.evidence > _HOPELESS and not run.should_stop():
            word, letters = best.word, self.text.letters(best.keys, len(best.word), _REACH)
            common = decode((letters[:, :, None] == np.arange(4)).sum(axis=0).argmax(axis=1))
            moves = _ALL_MOVES if best.evidence > _PROMISING else _SMALL_MOVES
            words = [common[_REACH + left : len(common) - _REACH + right] for left, right in moves]
            if best.evidence > _PROMISING:  # the few copies found so far may mislead about a new letter
                words += [
                    new
                    for base in BASES
                    for new in (base + word, base + word[:-1], word + base, word[1:] + base)
                ]
            tried = [self.fit(word) for word in words if len(word) in self.widths.values]
            if (step := max(tried, key=lambda each: each.evidence)).evidence <= best.evidence:
                break
            best = step
        return best
