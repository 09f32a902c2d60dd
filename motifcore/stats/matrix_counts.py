"""The counting test for a weight matrix, whose sites are the windows that reach some score."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.model.alphabet import UNKNOWN
from motifcore.stats.composition import plain_chances
from motifcore.stats.excess import Contrast, Excess
from motifcore.stats.site_counts import CountedDna, without_followers

_PSEUDOCOUNT = 2.0  # per column, shared out by the background
_QUANTILES = (0.1, 0.5)  # of the scores of a motif's own sites: the thresholds that are tried
_ROUNDING = 1e-3  # a scan adds in single precision
_MOST_WORDS = 300  # enough to tell how much a composition favours them
_USUAL_CLUMPING = 0.25  # true sites come in clusters too, and the thresholds allow for this much


class MatrixSites(NamedTuple):
    """Windows in order, with their scores."""

    keys: Ints
    scores: Floats


class Matrix(NamedTuple):
    """Log odds, once for each gap that a two-part motif may have. The columns of a gap are all zero.

    `thresholds` go from loose to strict, and `own` is what the motif's own sites score without their own
    vote.
    """

    spacings: Sequence[Floats]
    thresholds: Floats
    own: Floats

    @classmethod
    def of(cls, letters: Codes, frequencies: Floats, gap_at: int = 0, gaps: Sequence[int] = (0,)) -> "Matrix":
        """From a row of codes per site. A gap opens before the column `gap_at`."""
        counts = (letters[:, :, None] == np.arange(4)).sum(axis=0) + _PSEUDOCOUNT * frequencies
        sites, columns = len(letters) + _PSEUDOCOUNT, np.arange(letters.shape[1])
        own = np.log((counts[columns, letters] - 1) / (sites - 1) / frequencies[letters]).sum(axis=1)
        weights = np.log(counts / sites / frequencies)
        spacings = [np.insert(weights, [gap_at] * gap, 0, axis=0) if gap else weights for gap in gaps]
        ranks = [int(quantile * (len(own) - 1)) for quantile in _QUANTILES]
        return cls(spacings, np.sort(own)[ranks] - _ROUNDING, own)

    def sites(self, dna: CountedDna, both_strands: bool) -> MatrixSites:
        found = [dna.hits(weights, self.thresholds[0], both_strands) for weights in self.spacings]
        keys, scores = (np.concatenate(column) for column in zip(*found, strict=True))
        order = np.argsort(keys, kind="stable")
        return MatrixSites(keys[order], scores[order])


def _relative_chances(contrast: Contrast, control: CountedDna, words: Codes) -> tuple[Floats, Floats]:
    """By zone, how much the sample's composition and the control's favour such words.

    The words were drawn from the two, so each is weighed against its mean chance under both.
    """
    ours, theirs = (plain_chances(dna.composition, words) for dna in (contrast.sample, control))
    share = len(contrast.sample.codes) / (len(contrast.sample.codes) + len(control.codes))
    pooled = share * ours.mean(axis=1, keepdims=True) + (1 - share) * theirs.mean(axis=1, keepdims=True)
    return (ours / pooled).mean(axis=0), (theirs / pooled).mean(axis=0)


def _clump_size(dna: CountedDna, keys: Ints, apart: int) -> float:
    """How many of the control's sites come together, as a transposon's do. A clump is one piece of evidence.

    It is the variance of the pieces' counts over their mean, which is 1 for independent sites.
    """
    keys = without_followers(keys, apart)
    counts = np.bincount(dna.piece_of(keys), minlength=len(dna.offsets) - 1)
    expected = len(keys) * np.diff(dna.offsets) / len(dna.codes)
    return max(float(((counts - expected) ** 2).sum()) / max(len(keys), 1) - _USUAL_CLUMPING, 1.0)


def matrix_excess(contrast: Contrast, weights: Floats, ours: Ints, theirs: Ints) -> Excess:
    """Test the sites `ours` of the sample against `theirs` of the control. Both are keys, in order."""
    assert contrast.control
    sample, control, width = contrast.sample, contrast.control.dna, len(weights)
    step = math.ceil(max(len(ours) + len(theirs), 1) / _MOST_WORDS)
    words = np.vstack((sample.letters(ours[::step], width), control.letters(theirs[::step], width)))
    words[:, ~weights.any(axis=1)] = UNKNOWN
    chances = _relative_chances(contrast, control, words) if len(words) else (np.ones(1), np.ones(1))
    excess = contrast.excess(
        contrast.table(sample, ours, width, chances[0]),
        contrast.table(control, theirs, width, chances[1]),
    )
    clump = _clump_size(control, contrast.control.unshared(theirs), contrast.apart)
    return excess._replace(evidence=min(excess.evidence, excess.evidence / clump))
