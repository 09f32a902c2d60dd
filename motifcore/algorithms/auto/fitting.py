"""Refine a profile: expectation maximisation in which no site votes for itself.

Each round turns the expected base counts into weights under the column prior, scans, and shares out the sites
of each piece by the forward-backward algorithm, so that they never overlap. A window that was counted in the
round before is scored as if it had not been, which keeps a few sequences from clinging to their seed.

The evidence is a variational lower bound on ln P(sequences | motif) / P(sequences | no motif), with the
matrix, the number of sites and their places all averaged over.
"""

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from motifcore.algorithms.auto.shapes import PALINDROME, PLAIN, TIED, UNTIED
from motifcore.kernels.compiler import inline, lean_kernel
from motifcore.kernels.floats import LANES
from motifcore.kernels.profile_scan import fill_tables
from motifcore.kernels.profile_sieve import fill_deficits, sift
from motifcore.kernels.vector import load, total
from motifcore.stats.dirichlet_mixture import weigh
from motifcore.stats.placement import placement

_FAINTEST = 0.02  # windows whose odds of being a site are lower are left out
_LEAST_SCORE = 1.0  # nats
_USUAL_SURPRISE = 1.6  # of a base, on the high side
_HUGE = 1e120
_SETTLED, _LARGE = 0.03, 0.001  # a round that moves the evidence by less, in nats and per nat, is the last
CHANCE, SCORE, ODDS, BEFORE, AFTER = range(5)  # the rows of `hits`


@intrinsic
def _divide(_typing: Any, above: Any, below: Any) -> Any:
    return above(above, below), lambda _context, builder, _signature, args: builder.fdiv(*args)


@inline
def _predict(prior: Any, shares: Any, base: int, count: float, sites: float) -> tuple[float, float]:
    """The chance of `base` in one more site, and in one of the counted sites if it were left out."""
    own, whole, out = load(prior[2], base * LANES) + count, load(prior[2], 4 * LANES) + sites, min(count, 1.0)
    new, left_out = total(shares * _divide(own, whole)), total(shares * _divide(whole - out, own - out))
    return np.float64(new), 1 / np.float64(left_out)


@inline
def _set_weights(prior: Any, counts: Any, tie: int, kind: int, weights: Any) -> float:
    """Return ln P(counts). `weights[0]` scores a new window, and `weights[1]` is added for a counted one."""
    width, log = len(counts), 0.0
    for column in range(width):
        other, flip = column, 0
        if tie == PALINDROME:
            other, flip = width - 1 - column, 3
        elif tie != PLAIN:
            other = column + tie if column + tie < width else column - tie if column >= tie else column
        if other < column:
            continue
        apart = tied = 0.0
        # The column alone, its partner alone, and the two pooled.
        for view in range(1 if other == column else 3):
            mine, its = view != 1, view != 0
            pooled = (
                mine * counts[column, 0] + its * counts[other, flip],
                mine * counts[column, 1] + its * counts[other, 1 ^ flip],
                mine * counts[column, 2] + its * counts[other, 2 ^ flip],
                mine * counts[column, 3] + its * counts[other, 3 ^ flip],
            )
            chance, shares = weigh(prior, kind, pooled[0], pooled[1], pooled[2], pooled[3])
            if view < 2:
                apart += chance
            else:
                odds = chance + TIED - apart - UNTIED
                tied = 1 / (1 + math.exp(-odds))
                apart += UNTIED + (odds - math.log(tied) if odds > 0 else -math.log(1 - tied))
            sites, keep = pooled[0] + pooled[1] + pooled[2] + pooled[3], (1 - tied) * (view == 2)
            for base in range(4):
                chances = _predict(prior, shares, base, pooled[base], sites)
                for row in range(2):
                    added = (1 - keep) * chances[row]
                    if mine:
                        weights[row, column, base] = keep * weights[row, column, base] + added
                    if its:
                        weights[row, other, base ^ flip] = keep * weights[row, other, base ^ flip] + added
        log += apart
    for column in range(width):
        for base in range(4):
            weights[1, column, base] = math.log(weights[1, column, base] / weights[0, column, base])
            weights[0, column, base] = math.log(weights[0, column, base])
    return log


@lean_kernel
def chain_excess(odds: Any, transitions: Any, paths: Any) -> float:
    """ln of the mean odds of a window from the Markov chain. `paths[0]` starts as the shares of its contexts.

    Odds are against single bases, so this is how much the chain alone favours the motif's words.
    """
    contexts, whole = len(transitions), 1.0
    for column in range(len(odds)):
        now, whole = column & 1, 0.0
        for context in range(contexts):
            paths[1 - now, context] = 0.0
        for context in range(contexts):
            for base in range(4):
                step = paths[now, context] * transitions[context, base] * odds[column, base]
                paths[1 - now, (4 * context + base) & contexts - 1] += step
                whole += step
    return math.log(whole)


@inline
def _share_out(keys: Any, hits: Any, first: int, last: int, width: int, entry: float) -> float:
    """Set the chances of one piece's hits. Return the odds that it has any site; `entry` is their prior."""
    before = after = 0.0  # the summed odds of all sets of hits that lie clear of the present one
    clear = first
    for hit in range(first, last):
        while (keys[clear] >> 1) + width <= keys[hit] >> 1:
            before, clear = min(before + hits[BEFORE, clear], _HUGE), clear + 1
        hits[BEFORE, hit] = hits[ODDS, hit] * (1 + before)
    whole, clear = 0.0, last - 1
    for hit in range(last - 1, first - 1, -1):
        while (keys[clear] >> 1) - width >= keys[hit] >> 1:
            after, clear = min(after + hits[ODDS, clear] * hits[AFTER, clear], _HUGE), clear - 1
        hits[AFTER, hit] = 1 + after
        whole += hits[BEFORE, hit]
    scale = entry / (1 + entry * whole)
    for hit in range(first, last):
        hits[CHANCE, hit] = min(scale * hits[BEFORE, hit] * hits[AFTER, hit], 1.0)
    return entry * whole


@inline
def _unpair(tally: Any, counts: Any) -> None:
    """Turn `tally[strand, step, pair]` into counts of bases, and empty it."""
    width = len(counts)
    for column in range(width):
        for base in range(4):
            counts[column, base] = 0.0
    for strand in range(len(tally)):
        for step in range(tally.shape[1]):
            for pair in range(LANES):
                for i in range(2 * step, min(2 * step + 2, width)):
                    base = pair >> 2 * (i & 1) & 3
                    counts[width - 1 - i if strand else i, base ^ 3 * strand] += tally[strand, step, pair]
                tally[strand, step, pair] = 0.0


@inline
def _expect(
    layout: Any, counts: Any, rates: Any, counted: int, mirrored: bool, space: Any
) -> tuple[float, int]:
    """Find the sites and recount. Return the evidence, but for the columns' part, and the number of hits.

    `rates` is the share of pieces with a site and the Poisson rate, and is updated. `counted` hits of the
    round before are in `old_keys` and `old_chances`; if the motif is `mirrored`, they count on both strands.
    """
    pairs, baseline, offsets, windows = layout
    weights, tables, deficits, starts, tally, keys, hits, old_keys, old_chances = space
    width, strands, steps = len(counts), len(tally), tables.shape[1]
    entry = rates[0] / (1 - rates[0]) / math.expm1(rates[1])
    floor, log_rate = math.log(_FAINTEST / min(entry * rates[1], max(rates[1], 1.0))), math.log(rates[1])
    fill_tables(weights[0], tables)
    best, unit = fill_deficits(tables, _LEAST_SCORE - _USUAL_SURPRISE * width, deficits)
    sieve = pairs, baseline, tables, deficits, starts, best, unit
    found: Any = np.int64(0)  # not a literal, or numba would compile the callees twice
    old: Any = found
    evidence = pieces = holding = sites = choices = 0.0
    for piece in range(len(windows)):
        if piece == 0 or windows[piece] != windows[piece - 1]:
            choices = math.log(windows[piece] * strands)
        if windows[piece] == 0:
            continue
        first, least = found, max(floor + choices, _LEAST_SCORE)
        found = sift(
            sieve, strands, offsets[piece], offsets[piece + 1] - width + 1, least, keys, hits[SCORE], found
        )
        pieces += 1
        if found == first:
            continue
        for hit in range(first, found):
            at, flip, own = keys[hit] >> 1, 3 * (keys[hit] & 1), 0.0
            while old < counted and old_keys[old] >> 1 < at:
                old += 1
            for same in range(old, min(old + 2, counted)):
                if old_keys[same] >> 1 == at and (old_keys[same] == keys[hit] or mirrored):
                    own += old_chances[same]
            score, column, step = hits[SCORE, hit], width - 1 if flip else 0, -1 if flip else 1
            for i in range(width if own > 0.02 else 0):
                base = pairs[np.uint64(at + i)] & 3 ^ flip
                score += own * weights[1, np.uint64(column + step * i), np.uint64(base)]
            hits[SCORE, hit], hits[ODDS, hit] = score, math.exp(score + log_rate - choices)
        odds = _share_out(keys, hits, first, found, width, entry)
        holding += odds / (1 + odds)
        evidence += math.log(1 + odds)
    for hit in range(found):
        at, strand, chance = np.uint64(keys[hit] >> 1), np.uint64(keys[hit] & 1), hits[CHANCE, hit]
        old_keys[hit], old_chances[hit] = keys[hit], chance
        sites += chance
        evidence += chance * (baseline[at] - hits[SCORE, hit])
        for step in range(steps):
            tally[strand, np.uint64(step), pairs[at + np.uint64(2 * step)]] += chance
    _unpair(tally, counts)
    # What is left after taking out the rates that were assumed is the sites' entropy and surprise.
    evidence -= holding * math.log(entry) + sites * log_rate
    prior, rates[0], rates[1] = placement(pieces, holding, sites)
    return evidence + prior, found


@lean_kernel
def refine(
    layout: Any, prior: Any, shape: Any, rounds: int, counts: Any, rates: Any, space: Any, evidence: NDArray
) -> int:
    """Refine each seed's `counts` and `rates` in place. Return how many hits the last left in `space`."""
    tie, kind = shape
    found: Any = np.int64(0)
    for seed in range(len(counts)):
        found, before = np.int64(0), -math.inf
        for done in range(rounds + 1):
            evidence[seed] += _set_weights(prior, counts[seed], tie, kind, space[0])
            if done == rounds or (
                done > 1 and abs(evidence[seed] - before) < _SETTLED + _LARGE * abs(before)
            ):
                break
            before = evidence[seed]
            evidence[seed], found = _expect(
                layout, counts[seed], rates[seed], found, tie == PALINDROME, space
            )
    return found
