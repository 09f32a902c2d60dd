"""Profiles and words on one scale: each gets the significance test, and a second box if it has one."""

from dataclasses import dataclass, replace

import numpy as np

from motifcore.algorithms.auto.profiles import Candidate
from motifcore.algorithms.auto.shapes import PALINDROME, PLAIN, Shape
from motifcore.algorithms.auto.spacers import BOX, Partner, partner_of
from motifcore.algorithms.auto.two_boxes import TwoBoxes
from motifcore.kernels.arrays import Codes, Ints
from motifcore.kernels.word_scan import ANY_BASE
from motifcore.model.settings import Span
from motifcore.stats.enriched_words import Word, is_palindrome
from motifcore.stats.evidence import SIGNIFICANT, e_value
from motifcore.stats.matrix_counts import Matrix
from motifcore.stats.placement import strand_evidence
from motifcore.stats.significance import PROFILE_CALIBRATION, Judgement, SignificanceTest

_FLANK, _MOST_FLANKS = 3, 10_000  # so many sites show any preference that matters
_TELLING_FLANK = 3.5  # nats over all sites, which chance gives a column one time in 14
_FAINTEST_FLANK = 0.05  # nats per site
_LIKENESS_SHARE = 0.2
# Where nothing is significant, a profile is the better guess: its prior knows what real motifs look like,
# while any DNA has some word that a model of its composition underrates.
_CHANCE_WORDS = 3.0
_CHANCE_LIKE_WORDS, _WORD_WIDE = 2.0, 8  # less so for a word with mismatches, or a profile this narrow
_CLEAR_PARTNER = 7.0  # nats, or 1 in 1,000: a false second box would spoil a true motif


@dataclass(frozen=True, eq=False)
class Contender:
    """A candidate with its judgement. `keys` are the sites that count. A degenerate word has its `sets`."""

    candidate: Candidate
    keys: Ints
    judgement: Judgement
    against_control: bool
    sets: Codes | None = None
    partner: Partner | None = None

    @property
    def evidence(self) -> float:
        return self.judgement.evidence

    @property
    def merit(self) -> float:
        """What picks a round's winner. Among motifs that beat the control, counts alone would favour a blend
        of two over either, so the likeness of the sites has a say."""
        guess = e_value(self.evidence) > SIGNIFICANT
        if guess and self.judgement.word and not self.against_control:
            return self.evidence - _CHANCE_WORDS
        if not self.against_control:
            like_a_word = bool(self.candidate.word) or self.width <= _WORD_WIDE
            return self.evidence + self.candidate.doubt - _CHANCE_LIKE_WORDS * guess * like_a_word
        surplus = max(self.candidate.evidence - self.evidence, 0.0)
        return self.evidence + _LIKENESS_SHARE * surplus * (not guess)

    @property
    def width(self) -> int:
        return self.candidate.shape.width

    def with_evidence(self, evidence: float) -> "Contender":
        return replace(self, judgement=self.judgement._replace(evidence=evidence))


def apart(keys: Ints, width: int) -> Ints:
    """The sites, given in order, without those that overlap one kept before."""
    kept, free = [], 0
    for key in keys.tolist():
        if key >> 1 >= free:
            kept.append(key)
            free = (key >> 1) + width
    return np.array(kept, np.int64)


def profile_evidence(candidate: Candidate, both_strands: bool) -> float:
    """The calibrated log Bayes factor.

    The fit has not looked at strands, but a subtle word's evidence has.
    """
    keys = candidate.likely
    stranded = both_strands and not candidate.word and candidate.shape.tie != PALINDROME
    return (
        candidate.evidence
        - candidate.doubt
        + PROFILE_CALIBRATION
        + stranded * strand_evidence(int(np.count_nonzero(keys & 1)), len(keys))
    )


def likeness(test: SignificanceTest, candidate: Candidate) -> float:
    """The most merit that it can have, whatever the control says."""
    placed = test.position_evidence(candidate.likely, candidate.shape.width)
    return profile_evidence(candidate, test.contrast.both_strands) + candidate.doubt + placed


def of_profile(test: SignificanceTest, candidate: Candidate) -> Contender:
    keys = candidate.likely
    matrix = Matrix.of(test.whole.letters(keys, candidate.shape.width), test.frequencies)
    judgement = test.by_likeness(profile_evidence(candidate, test.contrast.both_strands), keys, matrix)
    return Contender(candidate, keys, judgement, bool(test.contrast.control))


def _with_flanks(test: SignificanceTest, word: Word, widths: Span) -> Codes:
    """The word, with free positions added where its flanks have a preference, and up to the least width."""
    dna, width, margin = test.contrast.sample, len(word.sets), max(_FLANK, widths.low)
    zones = dna.zones[(word.keys >> 1) + (width - 1) // 2]
    keys = apart(word.keys[(zones >= word.excess.first) & (zones <= word.excess.last)][:_MOST_FLANKS], width)
    counts = (dna.letters(keys, width, margin)[:, :, None] == np.arange(4)).sum(axis=0)
    expected = np.maximum(counts.sum(axis=1, keepdims=True), 1) * test.frequencies
    gains = (counts * np.log(np.maximum(counts, 1e-9) / expected)).sum(axis=1)
    gains -= max(_TELLING_FLANK, _FAINTEST_FLANK * len(keys))
    left, right = (np.cumsum([0, *side]) for side in (gains[:margin][::-1], gains[-margin:]))
    added = np.add.outer(np.arange(margin + 1), np.arange(margin + 1))
    allowed = (width + added >= widths.low) & (width + added <= widths.high)
    before, after = np.unravel_index(
        np.where(allowed, np.add.outer(left, right), -np.inf).argmax(), added.shape
    )
    return np.pad(word.sets, (before, after), constant_values=ANY_BASE)


def of_word(test: SignificanceTest, word: Word, widths: Span) -> Contender:
    dna, sets = test.contrast.sample, _with_flanks(test, word, widths)
    keys = apart(dna.matches(sets, test.contrast.both_strands), len(sets))
    counts = (dna.letters(keys, len(sets))[:, :, None] == np.arange(4)).sum(axis=0, dtype=float)
    shape = Shape(len(sets), PALINDROME if is_palindrome(sets) else PLAIN)
    return Contender(Candidate(shape, counts), keys, test.by_word(word), bool(test.contrast.control), sets)


def of_two_boxes(test: SignificanceTest, found: TwoBoxes) -> Contender:
    keys, gaps = found.keys, range(int(found.gaps.min()), int(found.gaps.max()) + 1)
    first = test.whole.letters(keys, BOX)
    second = test.whole.letters(keys + 2 * (BOX + found.gaps) * np.where(keys & 1, -1, 1), BOX)
    matrix = Matrix.of(np.hstack((first, second)), test.frequencies, BOX, gaps)
    # A site on the reverse strand begins with its second box.
    starts = keys - 2 * (BOX + found.gaps) * (keys & 1)
    judgement = test.by_likeness(found.evidence - found.doubt + PROFILE_CALIBRATION, starts, matrix)
    candidate = Candidate(
        Shape(BOX), (first[:, :, None] == np.arange(4)).sum(axis=0, dtype=float), doubt=found.doubt
    )
    partner = Partner(found.evidence, False, gaps, found.weights, fitted_together=True)
    return Contender(candidate, keys, judgement, bool(test.contrast.control), partner=partner)


def with_partner(test: SignificanceTest, contender: Contender) -> Contender:
    """Joined to a second box, if its sites clearly have one.

    The evidence for that is independent, and adds.
    """
    contrast, width, keys = test.contrast.for_matrices, contender.width, contender.keys
    partner = partner_of(contrast, keys, width, None, test.frequencies)
    if partner and contrast.control:
        if contender.sets is None:
            matrix = Matrix.of(test.whole.letters(keys, width), test.frequencies)
            theirs = matrix.sites(contrast.control.dna, contrast.both_strands).keys
        else:
            theirs = contrast.control.dna.matches(contender.sets, contrast.both_strands)
        partner = partner_of(contrast, keys, width, theirs, test.frequencies)
    if not partner or partner.evidence < _CLEAR_PARTNER:
        return contender
    evidence = contender.evidence + partner.evidence
    if contrast.control:  # which may have the pair as well
        evidence = min(evidence, _pair_against_control(test, keys, width, partner))
    if evidence <= contender.evidence:
        return contender
    return replace(contender, judgement=Judgement(evidence), partner=partner)


def _pair_against_control(test: SignificanceTest, keys: Ints, width: int, partner: Partner) -> float:
    keys, boxes = partner.pairs(test.whole, keys, width)
    parts = test.whole.letters(keys, width), test.whole.letters(boxes, BOX)
    first, second = parts[::-1] if partner.before else parts
    starts = np.minimum(keys, boxes)
    order = np.argsort(starts, kind="stable")
    matrix = Matrix.of(np.hstack((first, second))[order], test.frequencies, first.shape[1], partner.gaps)
    return test.against_control(starts[order], matrix)
