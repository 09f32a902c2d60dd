"""How unexpected each base is when there is no motif: the null model of `auto` and of every verdict.

A Markov chain is adjusted to the G + C around each base and to each stretch's own pairs of bases. Inside a
simple repeat such as poly-A or (CT)n the repeating bases are no surprise at all.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from motifcore.kernels.arrays import Bools, Codes, Floats, Ints
from motifcore.kernels.bits import lowest_bit, without_lowest_bit
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.vector import broadcast, load, mask_bits, maximum, select, store
from motifcore.model.alphabet import UNKNOWN
from motifcore.model.sample import Sample
from motifcore.stats.background import Background
from motifcore.stats.composition import (
    KINDS,
    Composition,
    composition_of,
    local_kinds,
    shares_on_both_strands,
)
from motifcore.stats.site_counts import zone_count, zones_of

_HIGHEST_ORDER = 2  # a higher one would learn short motifs as background
_PAIR_PRIORS = (10.0, 1e4)
_LONGEST_STRETCH = 1500
_LONGEST_PERIOD = 6
_PERIODS = np.arange(8.0, 0, -1)  # they fill a vector, and match the bases before a place in order
_REPEAT_MATCH, _REPEAT_MISMATCH = 0.1, 3.4  # surprises inside a repeat, in nats
_EMPTY_COLUMN, _FAINT_COLUMN = 0.15, 0.5  # nats
_REPEAT_GAIN = 5.5  # a repeat must save this many nats, and one more per base of its period
_REPEAT_DROP = 8.0  # a repeat ends this far below its best
_UNIT_BASES = 1_000_000  # between checks for Stop
_PARAMETER_COST = 1.5  # nats
_PATCHY = 10.0  # the nats that kinds of DNA must gain, to be worth their parameters
_LEARNT: WeakKeyDictionary[Sample, dict[bool, Background]] = WeakKeyDictionary()


def _parameter_cost(chain: Background, both_strands: bool) -> float:
    return _PARAMETER_COST * 3 * 4**chain.order / (1 + both_strands)


def _entropy(dna: Background, chain: Background) -> float:
    """Nats per base, when `chain` predicts DNA with the words of `dna`, whose order is no lower."""
    return -float(dna.reduced(chain.order).words.ravel() @ np.log(chain.transitions).ravel())


def _highest_order(source: Sample, both_strands: bool) -> Background:
    learnt = _LEARNT.setdefault(source, {})
    if both_strands not in learnt:
        learnt[both_strands] = Background.of(source, _HIGHEST_ORDER, both_strands)
    return learnt[both_strands]


def background_of(sample: Sample, both_strands: bool, control: Sample | None = None) -> Background:
    """The chain that best pays for its parameters. The control's is free, but only serves if it fits."""
    own = _highest_order(sample, both_strands)
    chains = [own.reduced(order) for order in range(_HIGHEST_ORDER + 1)]
    costs = [_entropy(own, chain) * sample.bases + _parameter_cost(chain, both_strands) for chain in chains]
    if control:
        chains.append(background_of(control, both_strands))
        costs.append(_entropy(own, chains[-1]) * sample.bases)
    return chains[int(np.argmin(costs))]


class _Chain(NamedTuple):
    """`steps[n, context]` predicts a base from the n before it, and `hints` is what they tell about it.

    `tilts[before, base, kind]` adjusts that to a kind of DNA, and `kinds[at]` mixes those. In uniform DNA
    `kinds` is empty.
    """

    steps: Floats
    hints: Floats
    tilts: Floats
    kinds: Floats


@lean_kernel
def _follow_chain(
    codes: Codes, offsets: Ints, chain: _Chain, chances: Floats, pairs: Floats, out: Floats
) -> None:
    """`pairs[stretch]` holds the observed and the expected count of each base after each other, or after
    none.

    With an empty `out` they are counted; otherwise their ratios adjust the chain, to give the surprises.
    """
    steps, hints, tilts, kinds = chain
    order, mask = len(steps) - 1, steps.shape[1] - 1
    for stretch in range(len(offsets) - 1):
        context, known, before = np.int64(0), 0, np.int64(UNKNOWN)
        for at in range(offsets[stretch], offsets[stretch + 1]):
            base = np.int64(codes[at])
            if base == UNKNOWN:
                known, before = 0, np.int64(UNKNOWN)
                continue
            whole = 0.0
            for other in range(4):
                tilt = 0.0 if len(kinds) else 1.0
                for kind in range(KINDS if len(kinds) else 0):
                    tilt += kinds[at, kind] * tilts[before, other, kind]
                chances[other] = steps[known, context, other] * tilt
                whole += chances[other]
            if len(out) == 0:
                pairs[stretch, before, 0, base] += 1
                for other in range(4):
                    pairs[stretch, before, 1, other] += chances[other] / whole
            else:
                own = total = 0.0
                for other in range(4):  # the ratios leave this very base out
                    chance = chances[other] / whole
                    seen, expected = pairs[stretch, before, 0, other], pairs[stretch, before, 1, other]
                    chance *= (seen - (other == base)) / (expected - chance)
                    total, own = total + chance, own + chance * (other == base)
                out[0, at] = math.log(total / own)
                out[1, at] = out[0, at] + hints[known, context, base]
            context, known, before = (context << 2 | base) & mask, min(known + 1, order), base


def _patches(codes: Codes, offsets: Ints, zones: Codes, composition: Composition) -> tuple[Floats, Floats]:
    """The `tilts` and `kinds` of `_Chain`."""
    tilts = np.ones((UNKNOWN + 1, 4, KINDS))
    if composition.gain < _PATCHY:
        return tilts, np.zeros((0, KINDS))
    usual = np.tensordot(composition.shares.mean(axis=0), composition.pairs, 1)
    tilts[:UNKNOWN] = (composition.pairs / usual).transpose(1, 2, 0)
    return tilts, local_kinds(codes, offsets, zones, composition)


def _pair_prior(pairs: NDArray[np.float64]) -> float:
    """A pseudocount for each pair: the less the stretches differ beyond chance, the larger."""
    seen, expected = pairs[:, :, 0], pairs[:, :, 1]
    spread = (((seen - expected) ** 2).sum() - 0.75 * expected.sum()) / (0.75 * (expected**2).sum() + 1)
    return float(np.clip(1 / max(spread, 1e-9), *_PAIR_PRIORS))


@lean_kernel
def _explain_repeats(bases: Floats, offsets: Ints, plain: Floats, scratch: Floats, out: Floats) -> None:
    """Find the best-scoring segments in which bases repeat those one period before.

    Each lane follows one of `_PERIODS`. `bases` has that many entries before the first base.
    """
    lanes, periods, zero = len(_PERIODS), load(_PERIODS, 0), broadcast(0, bases)
    needed = select(periods <= _LONGEST_PERIOD, periods + _REPEAT_GAIN, np.inf)
    for stretch in range(len(offsets) - 1):
        begin, end = offsets[stretch], offsets[stretch + 1]
        first = last = gain = best = zero
        for at in range(begin, end):
            same = load(bases, at) == bases[at + lanes]
            gain += select(same, zero + (plain[at] - _REPEAT_MATCH), plain[at] - _REPEAT_MISMATCH)
            gain = select(periods <= at - begin, gain, 0)
            last, best = select(gain <= best, last, at), maximum(best, gain)
            floor = maximum(best - _REPEAT_DROP, 0 if at < end - 1 else np.inf)
            ended = mask_bits(gain <= floor) & mask_bits(best > needed)
            while ended:
                lane, ended = lowest_bit(ended), without_lowest_bit(ended)
                store(scratch, 0, first)
                store(scratch, lanes, last)
                for inside in range(int(scratch[lane]), int(scratch[lanes + lane]) + 1):
                    if bases[inside + lanes] == bases[inside + lane]:
                        out[inside] = _REPEAT_MATCH
            goes_on = gain > floor
            first, gain, best = (
                select(goes_on, first, at + 1),
                select(goes_on, gain, 0),
                select(goes_on, best, 0),
            )


def _in_repeats(codes: Codes, offsets: Ints, plain: Floats) -> Floats:
    """The surprise of each base that continues a simple repeat, and infinity for the others."""
    bases, out = np.concatenate((np.zeros(len(_PERIODS)), codes)), np.full(len(codes), np.inf)
    _explain_repeats(bases, offsets, plain, np.empty(2 * len(_PERIODS)), out)
    return out


def stretches(offsets: Ints) -> Ints:
    """`offsets`, with long sequences cut into nearly equal stretches, alike from either end."""
    cuts = [offsets]
    for index in np.flatnonzero(np.diff(offsets) > _LONGEST_STRETCH).tolist():
        start, end = offsets[index : index + 2].tolist()
        parts = -(-(end - start) // _LONGEST_STRETCH) | 1
        steps = np.arange(1, parts // 2 + 1) * (end - start) // parts
        cuts += [start + steps, end - steps]
    return np.sort(np.concatenate(cuts))


def simple_repeats(codes: Codes, offsets: Ints, stopped: Callable[[], bool] = lambda: False) -> Bools:
    """For each base, whether it only continues a simple repeat, such as poly-A or (CT)n.

    Once `stopped`, it leaves the rest unmarked.
    """
    plain = np.append(-np.log(shares_on_both_strands(codes[:_UNIT_BASES])), 0)
    repeats = np.zeros(len(codes), bool)
    for start in range(0, len(codes), _UNIT_BASES):
        if start and stopped():
            break
        part = codes[start : start + _UNIT_BASES]
        ends = np.unique(np.clip(offsets - start, 0, len(part)))
        repeats[start : start + _UNIT_BASES] = _in_repeats(part, ends, plain.take(part)) < np.inf
    return repeats


def _one_way(
    codes: Codes, offsets: Ints, background: Background, zones: Codes, composition: Composition
) -> NDArray[np.float64]:
    contexts = 4**background.order
    steps = np.stack(
        [np.resize(background.reduced(n).transitions, (contexts, 4)) for n in range(background.order + 1)]
    )
    rows, pairs = np.zeros((2, len(codes))), np.zeros((len(offsets) - 1, 5, 2, 4))
    chain = _Chain(
        steps, np.log(steps / background.frequencies), *_patches(codes, offsets, zones, composition)
    )
    _follow_chain(codes, offsets, chain, np.zeros(4), pairs, rows[:0])
    _follow_chain(codes, offsets, chain, np.zeros(4), pairs + _pair_prior(pairs), rows)
    return np.minimum(rows, _in_repeats(codes, offsets, rows[0]))


class Surprises(NamedTuple):
    """-ln of each base's probability. `unaided` leaves out what the chain knows from the bases before."""

    full: NDArray[np.float64]
    unaided: NDArray[np.float64]


def surprises(codes: Codes, offsets: Ints, background: Background) -> Surprises:
    """The two reading directions are averaged, so that the reverse complement gets the same values."""
    offsets = stretches(offsets)
    mirrored = np.where(codes == UNKNOWN, codes, 3 - codes)[::-1].copy()
    # Both strands have the same G + C, so one composition serves either.
    lengths = np.diff(offsets)
    zones = zones_of(offsets, np.zeros_like(lengths), lengths, count := zone_count(lengths))
    composition = composition_of(codes, offsets, zones, count, "gc")
    turned = Background(np.flip(background.words).T)
    backwards = _one_way(mirrored, offsets[-1] - offsets[::-1], turned, zones[::-1].copy(), composition)
    return Surprises(*(_one_way(codes, offsets, background, zones, composition) + backwards[:, ::-1]) / 2)


def is_simple(matrix: Floats, frequencies: Floats) -> bool:
    """Whether a motif says little but "a repeat of one to three bases", or "a stretch rich in some bases"."""
    telling = np.flatnonzero(_information(matrix, frequencies) >= _EMPTY_COLUMN)
    matrix = matrix[telling[0] : telling[-1] + 1] if len(telling) else matrix  # flanks must not hide a repeat
    width = len(matrix)
    if width >= 9 and matrix[:, ::3].sum(axis=0).max() >= 0.8 * width:  # poly-A or poly-T, with flaws
        return True
    pooled = _information(_phases(width) @ matrix, frequencies).tolist()
    whole, by_period = sum(pooled[6:]), (pooled[0], sum(pooled[1:3]), sum(pooled[3:6]))
    shares = 0.5 if whole < _FAINT_COLUMN * width else 0.85, 0.85, 0.85
    return any(by_period[at] > shares[at] * whole for at in range(min(width // 3, 3)))


def _information(counts: Floats, frequencies: Floats) -> Floats:
    """Of each row, in nats."""
    expected = (counts @ np.ones((4, 1)) + 1e-12) * frequencies
    return np.einsum("ij,ij->i", counts, np.log(counts / expected + 1e-12))


@cache
def _phases(width: int) -> Floats:
    """Rows that pool a motif's columns by their phase in a period of 1, 2 and 3, and then pick each alone."""
    columns = np.arange(width)
    return np.vstack([columns % period == np.arange(period)[:, None] for period in (1, 2, 3, width)]).astype(
        float
    )
