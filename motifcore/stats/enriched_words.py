"""Degenerate words, such as TGASTCA, under the counting test.

Any word at all might have been tried, so each pays for its own spelling: -ln of a prior that sums to 1 over
all words. That is a Bonferroni correction with weights, and it holds however the word was found.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.word_scan import ANY_BASE, COMPLEMENT, word_of
from motifcore.model.alphabet import UNKNOWN
from motifcore.stats.composition import word_chances
from motifcore.stats.excess import Contrast, Excess
from motifcore.stats.site_counts import EITHER, FORWARD, CountedDna

SHORTEST_WORD, LONGEST_WORD = 4, 30
# The prior: most letters are one base, a free position opens a spacer, and a word has about seven letters.
_ONE, _TWO, _THREE, _SPACER = 0.74, 0.17, 0.02, 0.07
_SIZES = np.bitwise_count(np.arange(16))
_LETTER_COSTS = -np.log(np.array([1, _ONE / 4, _TWO / 6, _THREE / 4, _SPACER]))[_SIZES]
_SPACER_ODDS = 1 / np.arange(1, LONGEST_WORD) ** 0.7
_SPACER_COSTS = -np.log(_SPACER_ODDS / _SPACER_ODDS.sum())
_LETTER_COUNTS = np.arange(LONGEST_WORD + 1)
_COUNT_ODDS = (_LETTER_COUNTS >= SHORTEST_WORD) / (1 + ((_LETTER_COUNTS - 7.5) / 2.5) ** 2) + 1e-12
_COUNT_COSTS = -np.log(_COUNT_ODDS / _COUNT_ODDS.sum())
_PALINDROMES = 0.15
_MARGIN = 4  # how far beyond its ends a word may gain a letter in one step
_FREE_MARGIN = np.full(_MARGIN, ANY_BASE, np.uint8)
_SPARE_SITES = 2  # in one piece: a true cluster keeps its sites, and two can never pay for a word
_OTHER_GAP = 3  # bases more or fewer: beyond the play of a true pair, and well short of a helical turn
_HOPELESS = -5.0  # nats: a word with less is no contender, and not worth two more counts
_TRIED_CHANGES, _MOST_STEPS = 3, 14
_ROUGH_SITES = 300  # of the control: enough to tell which changes are worth a full count
_ROUGH_MARGIN = 2.0  # nats by which a rough count may underrate a change
_MEMBERS = (np.arange(16)[:, None] >> np.arange(4) & 1).astype(float)  # [set, base]


class Word(NamedTuple):
    """`sets` as in `kernels.word_scan`. `evidence` is that of `excess`, less the word's own cost, in nats."""

    sets: Codes
    evidence: float
    excess: Excess
    keys: Ints

    def __str__(self) -> str:
        return word_of(self.sets)


def is_palindrome(sets: Codes) -> bool:
    return sets.tobytes() == COMPLEMENT[sets[::-1]].tobytes()


def word_cost(sets: Codes, both_strands: bool) -> float:
    """-ln of the word's prior. A palindrome spells out only half of its letters."""
    spelling = sets.tolist()  # a word is too short for numpy to pay
    places = [at for at, letter in enumerate(spelling) if letter != ANY_BASE]
    spacers = [after - before - 1 for before, after in pairwise(places) if after - before > 1]
    letters = sum(_LETTER_COSTS[spelling[at]] for at in places)
    letters += sum(_SPACER_COSTS[spacer - 1] + _LETTER_COSTS[-1] for spacer in spacers)
    if is_palindrome(sets):
        return float(_COUNT_COSTS[len(places)] + letters / 2 - math.log(_PALINDROMES) + 1)
    return float(_COUNT_COSTS[len(places)] + letters - math.log((1 - _PALINDROMES) * (1 + both_strands)))


def trimmed(sets: Codes) -> Codes:
    """Without free positions at its ends."""
    places = np.flatnonzero(sets != ANY_BASE)
    return sets[places[0] : places[-1] + 1] if len(places) else sets[:0]


def is_word(sets: Codes) -> bool:
    return int(np.count_nonzero(sets != ANY_BASE)) >= SHORTEST_WORD and len(sets) <= LONGEST_WORD


def _counted(contrast: Contrast, sets: Codes) -> tuple[Excess, Ints]:
    def table(dna: CountedDna) -> tuple[Floats, Ints]:
        keys = dna.matches(sets, contrast.both_strands)
        return contrast.table(dna, keys, len(sets), contrast.chances(dna, sets), _SPARE_SITES), keys

    ours, keys = table(contrast.sample)
    return contrast.excess(ours, table(contrast.control.dna)[0] if contrast.control else None), keys


def _owed_to_parts(contrast: Contrast, sets: Codes) -> float:
    """The evidence that a spaced word's parts have at other gaps too, and that so says nothing of the pair.

    Two triplets that each favour some place, as in reads that were cut and cross-linked, pair at every gap.
    """
    places = np.flatnonzero(sets != ANY_BASE)
    widest = int(np.diff(places).argmax())
    left, right = sets[: places[widest] + 1], sets[places[widest + 1] :]
    if (gap := len(sets) - len(left) - len(right)) <= _OTHER_GAP:
        return 0.0
    spacers = (np.full(gap + change, ANY_BASE, np.uint8) for change in (-_OTHER_GAP, _OTHER_GAP))
    others = [_counted(contrast, np.concatenate((left, spacer, right)))[0].evidence for spacer in spacers]
    return max(min(others), 0.0)


def tested(contrast: Contrast, sets: Codes) -> Word:
    excess, keys = _counted(contrast, sets)
    evidence = excess.evidence - word_cost(sets, contrast.both_strands)
    if evidence > _HOPELESS:
        evidence = max(evidence - _owed_to_parts(contrast, sets), _HOPELESS)
    return Word(sets, evidence, excess, keys)


@lean_kernel
def _count_variants(codes: Codes, keys: Ints, framed: Codes, apart: int, last: Ints, counts: Floats) -> None:
    """`counts[column, base]`: the windows that have that base there, and match in every other column."""
    width = len(framed)
    for key in keys:
        start, flip = (key >> 1) - _MARGIN, 3 * (key & 1)
        if start < 0 or start + width > len(codes):
            continue
        origin, step = (start + width - 1, -1) if flip else (start, 1)
        first, end = 0, width
        for column in range(_MARGIN, width - _MARGIN):
            if not framed[column] >> (codes[origin + step * column] ^ flip) & 1:
                first, end = column, column + 1
        for column in range(first, end):
            code = codes[origin + step * column]
            if code != UNKNOWN and start >= last[column, code ^ flip]:
                counts[column, code ^ flip] += 1
                last[column, code ^ flip] = start + apart


def _variants(contrast: Contrast, dna: CountedDna, word: Word, framed: Codes) -> Floats:
    """[column, set]: about how many sites the word would have with that letter, where it is in excess."""
    excess, control = word.excess, contrast.control
    if control and dna is control.dna:
        enough = int(_ROUGH_SITES / max(excess.expected, 1e-3) * len(contrast.sample.codes))
        keys = control.unshared(dna.matches(word.sets, contrast.both_strands, mismatch=True, end=enough))
    else:
        keys = dna.matches(word.sets, contrast.both_strands, mismatch=True)
    if dna is contrast.sample or (control and control.aligned):
        zones = dna.zones[(keys >> 1) + (len(word.sets) - 1) // 2]
        keys = keys[(zones >= excess.first) & (zones <= excess.last)]
    if excess.strand != EITHER:
        keys = keys[keys & 1 == excess.strand - FORWARD]
    counts = np.zeros((len(framed), 4))
    _count_variants(dna.codes, keys, framed, contrast.apart, np.zeros(counts.shape, np.int64), counts)
    return counts @ _MEMBERS.T


def _modelled_variants(contrast: Contrast, word: Word, framed: Codes) -> Floats:
    """As `_variants`, but what the sample's composition predicts, up to a factor."""
    words = np.tile(framed, (len(framed), 4, 1))
    words[np.arange(len(framed)), :, np.arange(len(framed))] = 1 << np.arange(4)
    excess, sample = word.excess, contrast.sample
    chances = word_chances(sample.composition, words.reshape(-1, len(framed)))
    return chances[:, excess.first : excess.last + 1].sum(axis=1).reshape(-1, 4) @ _MEMBERS.T


def _changes(contrast: Contrast, word: Word) -> list[Codes]:
    """The few words, one letter away, that a rough count promises most for."""
    framed = np.concatenate((_FREE_MARGIN, word.sets, _FREE_MARGIN))
    observed, columns = _variants(contrast, contrast.sample, word, framed), np.arange(len(framed))
    if contrast.control:
        relative = _variants(contrast, contrast.control.dna, word, framed) + 1
    else:
        relative = _modelled_variants(contrast, word, framed) + 1e-300
    own = columns[_MARGIN], framed[_MARGIN]
    expected = np.maximum(word.excess.expected * relative / relative[own], 1e-12)
    gains = observed * np.log(np.maximum(observed / expected, 1)) - np.maximum(observed - expected, 0)
    costs = np.where(np.arange(16) == ANY_BASE, 0, _LETTER_COSTS)
    gains -= costs - costs[framed, None]
    inside = (columns > _MARGIN) & (columns < len(framed) - _MARGIN - 1)
    gains[inside & (framed != ANY_BASE), ANY_BASE] -= _LETTER_COSTS[-1]
    least = gains[own] - _ROUGH_MARGIN
    gains[columns, framed] = gains[:, 0] = -np.inf
    changes = []
    for column in np.argsort(-gains.max(axis=1), kind="stable")[:_TRIED_CHANGES]:
        changed = framed.copy()
        changed[column] = gains[column].argmax()
        if gains[column, changed[column]] > least:
            changes.append(trimmed(changed))
        if is_palindrome(framed):
            changed = changed.copy()
            changed[-1 - column] = COMPLEMENT[changed[column]]
            changes.append(trimmed(changed))
    return [each for each in changes if is_word(each)]


def refined(
    contrast: Contrast,
    word: Word,
    known: dict[bytes, Word] | None = None,
    longest: int = LONGEST_WORD,
    stopped: Callable[[], bool] = lambda: False,
) -> Word:
    """Change one letter at a time while the evidence grows. `known` remembers where earlier climbs ended."""
    known, path = {} if known is None else known, []
    for _ in range(_MOST_STEPS):
        if (key := min(word.sets.tobytes(), COMPLEMENT[word.sets[::-1]].tobytes())) in known:
            word = known[key]
            break
        path.append(key)
        changes = [] if stopped() else _changes(contrast, word)
        tried = (tested(contrast, each) for each in changes if len(each) <= longest and not stopped())
        if (better := next((each for each in tried if each.evidence > word.evidence), None)) is None:
            break
        word = better
    known.update(dict.fromkeys(path, word))
    return word
