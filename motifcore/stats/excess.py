"""The counting test: does the sample have more sites than its control, or than its composition predicts?

Given the sum of the two counts, the sample's share of it is binomial. Sites may favour one strand, or a
stretch of the sequences, so every such choice is tested too, and pays for being one of many.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from motifcore.kernels.arrays import Bools, Codes, Floats, Ints
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.word_scan import COMPLEMENT
from motifcore.stats.binomial import log_upper_tail
from motifcore.stats.composition import word_chances
from motifcore.stats.site_counts import EITHER, FORWARD, REVERSE, CountedDna

# No model of DNA is exact, and no control is a perfect match. So neither is trusted more than a control with
# this many sites would be, which leaves a doubt of about 10% and 6%. An excess within it is never
# significant.
_MODEL_TRUST, _CONTROL_TRUST = 100.0, 300.0
# From this much evidence on the doubt fades, as it would only rank a rare motif above a frequent one.
_BEYOND_DOUBT = 30.0
_EXACT_MODEL = 1e6  # so many control sites leave no doubt
_ANYWHERE, _EITHER_STRAND = 0.5, 0.8  # the prior shares of no preference
_MATRIX_BASES = 1_200_000
# The layers of a table of counts. Each is [strand, zone].
OBSERVED, MODELLED, WINDOWS = range(3)


class Excess(NamedTuple):
    """`evidence` is -ln of the p-value, after paying for the `strand` and the zones `first` to `last`."""

    evidence: float
    strand: int
    first: int
    last: int
    observed: float
    expected: float


@inline
def _expected(ours: Floats, theirs: Floats, with_control: bool) -> float:
    """The sites that the sample would have by chance, from two sums of layers."""
    if not with_control:
        return ours[MODELLED]
    # A difference in composition counts only against a motif: the control may be right about it after all.
    return (theirs[OBSERVED] + 1) * max(ours[WINDOWS] / theirs[WINDOWS], ours[MODELLED] / theirs[MODELLED])


@inline
def log_p_of(observed: float, expected: float, worth: float) -> float:
    """ln of the p-value, against a control with `worth - 1` sites that makes so many expected."""
    if observed <= expected:
        return 0.0
    whole, share = max(int(worth + 0.5), 1), max(expected, 1e-200)
    count = int(observed + 0.5)
    return log_upper_tail(count, count + whole - 1, share / (share + whole))


@inline
def _evidence(observed: float, expected: float, control_sites: float, with_control: bool) -> float:
    worth = control_sites + 1 if with_control else _EXACT_MODEL
    trust = _CONTROL_TRUST if with_control else _MODEL_TRUST
    cautious = -log_p_of(observed, expected, worth * trust / (worth + trust - 1))
    if cautious <= _BEYOND_DOUBT:
        return cautious
    return cautious + (-log_p_of(observed, expected, worth) - cautious) * min(
        cautious / _BEYOND_DOUBT - 1, 1.0
    )


@inline
def _best_excess(
    ours: Floats, theirs: Floats, strands: int, with_control: bool, sums: Floats, best: Floats
) -> None:
    zones = ours.shape[2]
    whole_cost = -math.log(_ANYWHERE) * (zones > 1)
    part_cost = math.log(max(zones * (zones + 1) // 2 - 1, 1) / (1 - _ANYWHERE))
    for strand in range(strands):
        strand_cost = -math.log(_EITHER_STRAND if strand == EITHER else (1 - _EITHER_STRAND) / 2) * (
            strands > 1
        )
        for first in range(zones):
            for layer in range(3):
                sums[0, layer], sums[1, layer] = 0.0, 1e-200
            for last in range(first, zones):
                for layer in range(3):
                    sums[0, layer] += ours[layer, strand, last]
                    sums[1, layer] += theirs[layer, strand, last]
                whole, observed = last - first + 1 == zones, sums[0, OBSERVED]
                evidence = -strand_cost - (whole_cost if whole else part_cost)
                expected = _expected(sums[0], sums[1], with_control)
                surplus = max(observed - expected, 0.0)
                # The chi-square statistic bounds the evidence, and saves most of the tails.
                if evidence + 1 + surplus * surplus / (2 * expected + 1e-9) > best[0]:
                    evidence += _evidence(observed, expected, sums[1, OBSERVED], with_control)
                    if evidence > best[0]:
                        best[0], best[1], best[2], best[3] = evidence, strand, first, last
                        best[4], best[5] = observed, expected


@lean_kernel
def _best_excesses(
    ours: Floats, theirs: Floats, strands: int, with_control: bool, sums: Floats, best: Floats
) -> None:
    for word in range(len(ours)):
        _best_excess(ours[word], theirs[word], strands, with_control, sums, best[word])


def best_excesses(ours: Floats, theirs: Floats | None, strands: int, least: float = -math.inf) -> Floats:
    """A row with the fields of `Excess` for each word, from tables [word, layer, strand, zone].

    `theirs` is the control's. Evidence below `least` is not worked out, and given as `least`.
    """
    best = np.zeros((len(ours), len(Excess._fields)))
    best[:, 0], with_control = least, theirs is not None
    _best_excesses(ours, theirs if with_control else ours, strands, with_control, np.zeros((2, 3)), best)
    return best


@dataclass(frozen=True, eq=False)
class Control:
    """`shared` marks its sequences that are in the sample too, which do not count.

    It is `aligned` if its sequences are about as long as the sample's, so that their zones correspond.
    `dna` has its second copies hidden, and `with_copies` has not.
    """

    dna: CountedDna
    shared: Bools
    aligned: bool
    with_copies: CountedDna

    @cached_property
    def own_share(self) -> float:
        return 1 - float(np.diff(self.dna.offsets) @ self.shared / len(self.dna.codes))

    @cached_property
    def _shared_ends(self) -> Ints:
        """The keys at which the shared sequences start and end, in turn."""
        shared = np.flatnonzero(self.shared)
        return 2 * np.column_stack((self.dna.offsets[shared], self.dna.offsets[shared + 1])).ravel()

    def unshared(self, keys: Ints) -> Ints:
        if not self.shared.any():
            return keys
        bounds = np.searchsorted(keys, self._shared_ends)
        lengths = np.diff(bounds, prepend=0, append=len(keys))
        return keys[np.repeat(np.arange(len(lengths)) % 2 == 0, lengths)]

    def by_zone(self, table: Floats, zones: int) -> Floats:
        """A table whose last axis is its own zones, in the sample's zones."""
        return table if self.aligned else np.repeat(table.sum(axis=-1, keepdims=True) / zones, zones, axis=-1)


@dataclass(frozen=True, eq=False)
class Contrast:
    """A sample, and what it is compared with. Sites less than `apart` from the one before count once."""

    sample: CountedDna
    control: Control | None
    both_strands: bool
    apart: int
    strand_may_matter: bool

    def without(self, hidden: Ints | Bools) -> "Contrast":
        return replace(self, sample=self.sample.without(hidden))

    @cached_property
    def for_matrices(self) -> "Contrast":
        """With less of a large control, as a matrix takes ten times as long as a word to scan for.

        Its copies count: a large control has a twin for each member of a repeat family, and a sample has not.
        """
        if not self.control:
            return self
        dna = self.control.with_copies.head(max(_MATRIX_BASES, len(self.sample.codes)))
        return replace(
            self, control=Control(dna, self.control.shared[: len(dna.offsets) - 1], self.control.aligned, dna)
        )

    def chances(self, dna: CountedDna, word: Codes) -> Floats:
        """[strand, zone]: the chance of a match to these sets of bases."""
        if not self.both_strands:
            return word_chances(dna.composition, word[None]).repeat(3, axis=0)
        mirror = COMPLEMENT[word[::-1]]
        chances = word_chances(dna.composition, np.array((word & mirror, word, mirror)))
        chances[EITHER] = (
            chances[FORWARD] + chances[REVERSE] - chances[EITHER]
        )  # a window may match both ways
        return chances

    def table(self, dna: CountedDna, keys: Ints, width: int, chances: Floats, spare: int = 0) -> Floats:
        """[layer, strand, zone], from the sites in the sample or the control and their [strand, zone]
        chances. `spare` limits the sample's piles of sites, as in `CountedDna.count`.
        """
        control = self.control if dna is not self.sample else None
        table = np.empty((3, 3, dna.zone_count))
        if control:
            table[OBSERVED] = dna.count(control.unshared(keys), width, self.apart)
        else:
            table[OBSERVED] = dna.count(keys, width, self.apart, spare)
        table[WINDOWS] = dna.windows(width) * (control.own_share if control else 1)
        table[MODELLED] = table[WINDOWS] * chances
        return control.by_zone(table, self.sample.zone_count) if control else table

    def excess(self, ours: Floats, theirs: Floats | None) -> Excess:
        strands, against = 3 if self.strand_may_matter else 1, None if theirs is None else theirs[None]
        evidence, strand, first, last, observed, expected = best_excesses(ours[None], against, strands)[
            0
        ].tolist()
        return Excess(evidence, int(strand), int(first), int(last), observed, expected)
