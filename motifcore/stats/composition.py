"""DNA as a patchwork of a few kinds, such as CpG islands amid AT-rich DNA.

The sequences are cut into short blocks, and a mixture of Markov chains is fitted to the blocks by expectation
maximisation. Each zone of the sequences has its own shares of the kinds, so the composition may change along
them. In uniform DNA the kinds come out alike, and the mixture is then a single chain.
"""

from typing import Literal, NamedTuple

import numpy as np

from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.kernels.compiler import lean_kernel
from motifcore.model.alphabet import UNKNOWN

KINDS = 4
_BLOCK = 40  # bases: a few motifs long, and well under a CpG island
_MOST_BLOCKS = 8000  # plenty for the 48 chances of the chains
_POINTS = np.arange(0.1, 1, 0.2)
_ROUNDS = 10
_PSEUDOCOUNT = 60.0  # pulls each kind towards the whole, so that a small sample does not learn its own motif
_PAIR_PSEUDOCOUNT, _TRIPLET_PSEUDOCOUNT = 3.0, 50.0  # likewise for what all kinds share
_SETTLING_STEPS = 6  # after so many bases, a chain has forgotten how it began
_SWITCH = 0.01  # the chance that a new patch begins at a base

# What the mixture knows. With "gc", no more than each kind's G + C and CpG. "words" adds the pairs and
# triplets of the whole. With "patches", each kind has pairs of its own too.
Detail = Literal["gc", "words", "patches"]


class Composition(NamedTuple):
    """`chains[kind, context, base]` follows two bases, and `starts[kind, context]` is their own chance.

    `pairs[kind, base, next]` is the first-order part of each chain, and `shares[zone, kind]` mixes them.
    `gain` is the log likelihood, in nats, that the mixture wins over a single chain.
    """

    starts: Floats
    chains: Floats
    pairs: Floats
    shares: Floats
    gain: float


@lean_kernel
def _count_blocks(codes: Codes, starts: Ints, ends: Ints, pairs: Floats, triplets: Floats) -> None:
    for block in range(len(starts)):
        known = word = 0
        for at in range(starts[block], ends[block]):
            known = known + 1 if codes[at] != UNKNOWN else 0
            word = (word << 2 | codes[at] & 3) & 63
            pairs[block, word & 15] += known >= 2
            triplets[word] += known >= 3


def _blocks(offsets: Ints) -> tuple[Ints, Ints]:
    """Starts and ends. Neighbours share a base, so that every pair of bases is in one block."""
    lengths = np.diff(offsets)
    counts = np.maximum((lengths + _BLOCK // 2) // _BLOCK, lengths > 0)
    if (total := int(counts.sum())) > _MOST_BLOCKS:
        chosen = np.random.default_rng(0).choice(total, _MOST_BLOCKS, replace=False)
    else:
        chosen = np.arange(total)
    owner = np.searchsorted(np.cumsum(counts), chosen, "right")
    step = chosen - (np.cumsum(counts) - counts)[owner]
    starts, ends = (offsets[owner] + at * lengths[owner] // counts[owner] for at in (step, step + 1))
    return starts, np.minimum(ends + 1, offsets[owner + 1])


def shares_on_both_strands(codes: Codes) -> Floats:
    """Of A, C, G and T, none of which is zero."""
    counts = np.bincount(codes, minlength=4)[:4] + 1.0
    return (counts + counts[::-1]) / (2 * counts.sum())


def _rows_to_one(table: Floats) -> Floats:
    return table / table.sum(axis=-1, keepdims=True)


def _first_guess(pairs: Floats) -> Floats:
    """Equally many blocks for each kind, in the order of their share of G and C."""
    bases = pairs.reshape(-1, 4, 4).sum(axis=2) + 0.25
    ranks = np.argsort(np.argsort(_rows_to_one(bases)[:, 1:3].sum(axis=1), kind="stable"), kind="stable")
    return np.eye(KINDS)[ranks * KINDS // len(pairs)]


def _by_gc_alone(counts: Floats) -> Floats:
    """[kind, base, next] counts, redrawn from no more than their share of G and C and their share of CpG."""
    pairs = counts / counts.sum(axis=(1, 2), keepdims=True)
    bases = (pairs.sum(axis=1) + pairs.sum(axis=2)) / 2
    bases = (bases + bases[:, ::-1]) / 2
    drawn = bases[:, :, None] * bases[:, None, :]
    # What CpG lacks goes to CpA and TpG, as mutation has it, and TpA balances the shares of the bases.
    lack = np.clip(
        drawn[:, 1, 2] - pairs[:, 1, 2], -0.9 * drawn[:, 1, 0], 0.9 * drawn[:, [1, 3], [2, 0]].min(1)
    )
    drawn[:, [1, 1, 3, 3], [2, 0, 2, 0]] += lack[:, None] * [-1, 1, 1, -1]
    return drawn


def _fitted_to(chains: Floats, contexts: Floats, triplets: Floats) -> Floats:
    """The chains, tilted alike to give the counted pairs and then triplets.

    `contexts[kind]` sums to its share.
    """
    seen = triplets.reshape(4, 4, 4)
    for axes, pseudocount in (((0,), _PAIR_PSEUDOCOUNT), ((), _TRIPLET_PSEUDOCOUNT)):
        expected = np.einsum("kc,kcb->cb", contexts, chains).reshape(4, 4, 4) * seen.sum()
        expected *= (seen.sum(axis=2, keepdims=True) + 1) / (expected.sum(axis=2, keepdims=True) + 1)
        tilt = (seen.sum(axis=axes) + pseudocount) / (expected.sum(axis=axes) + pseudocount)
        chains = _rows_to_one(chains * np.broadcast_to(tilt, seen.shape).reshape(16, 4))
    return chains


def composition_of(codes: Codes, offsets: Ints, zones: Codes, zone_count: int, detail: Detail) -> Composition:
    """`zones` gives the zone of each base."""
    gc_only = detail != "patches"
    starts, ends = _blocks(offsets)
    pairs, triplets = np.zeros((len(starts), 16)), np.zeros(64)
    _count_blocks(codes, starts, ends, pairs, triplets)
    whole, sizes = _rows_to_one(pairs.sum(axis=0) + 1), pairs.sum(axis=1)
    # A block may span several zones, and a few points along it tell its share in each.
    points = starts[:, None] + ((ends - starts)[:, None] * _POINTS).astype(np.int64)
    in_zone = np.eye(zone_count)[zones[points]].mean(axis=1)
    belonging = _first_guess(pairs)
    for _ in range(_ROUNDS):
        counts = (belonging.T @ pairs + _PSEUDOCOUNT * whole).reshape(KINDS, 4, 4)
        counts = _by_gc_alone(counts) if gc_only else counts
        overall = _rows_to_one(sizes @ belonging + 1)
        shares = _rows_to_one(in_zone.T @ (belonging * sizes[:, None]) + _PSEUDOCOUNT * overall)
        logs = pairs @ np.log(_rows_to_one(counts)).reshape(KINDS, 16).T + in_zone @ np.log(shares)
        belonging = _rows_to_one(np.exp(logs - logs.max(axis=1, keepdims=True)))
    single = _by_gc_alone(whole.reshape(1, 4, 4)) if gc_only else whole.reshape(4, 4)
    gain = float(
        np.logaddexp.reduce(logs, axis=1).sum() - pairs.sum(axis=0) @ np.log(_rows_to_one(single)).ravel()
    )
    first, following = _rows_to_one(counts.reshape(KINDS, 16)), _rows_to_one(counts)
    chains = np.tile(following, (1, 4, 1))  # a context's second base picks the row
    if detail != "gc":
        chains = _fitted_to(chains, overall[:, None] * first, triplets)
        for _ in range(_SETTLING_STEPS * gc_only):
            first = (first[:, :, None] * chains).reshape(KINDS, 4, 16).sum(axis=1)
    return Composition(first, chains, following, shares, gain)


@lean_kernel
def _word_chances(starts: Floats, chains: Floats, words: Codes, paths: Floats, chances: Floats) -> None:
    """`paths[context]` is the chance that the word fits so far and ends in those two bases."""
    for word in range(len(words)):
        for kind in range(len(chains)):
            for context in range(16):
                paths[0, context] = starts[kind, context]
            now = 0
            for column in range(words.shape[1]):
                for base in range(4):
                    allowed = words[word, column] >> base & 1
                    for last in range(4):
                        chance = 0.0
                        for context in range(last, 16 * allowed, 4):  # those that end in `last`
                            chance += paths[now, context] * chains[kind, context, base]
                        paths[1 - now, 4 * last + base] = chance
                now = 1 - now
            for context in range(16):
                chances[word, kind] += paths[now, context]


def word_chances(composition: Composition, words: Codes) -> Floats:
    """[word, zone]: the chance that a window matches. `words` has a row of sets of bases per word."""
    chances = np.zeros((len(words), KINDS))
    words = np.ascontiguousarray(words)
    _word_chances(composition.starts, composition.chains, words, np.zeros((2, 16)), chances)
    return chances @ composition.shares.T


@lean_kernel
def _plain_chances(starts: Floats, chains: Floats, words: Codes, chances: Floats) -> None:
    for word in range(len(words)):
        known = context = 0
        for base in words[word]:
            known = known + 1 if base != UNKNOWN else 0
            for kind in range(KINDS if known >= 2 else 0):
                pair = (context << 2 | base) & 15
                chances[word, kind] *= chains[kind, context, base] if known > 2 else starts[kind, pair]
            context = (context << 2 | base & 3) & 15


def plain_chances(composition: Composition, words: Codes) -> Floats:
    """`word_chances`, more quickly, for rows of base codes. Parts between unknown codes are independent."""
    chances = np.ones((len(words), KINDS))
    _plain_chances(composition.starts, composition.chains, np.ascontiguousarray(words), chances)
    return chances @ composition.shares.T


@lean_kernel
def _follow_kinds(
    codes: Codes, offsets: Ints, zones: Codes, pairs: Floats, usual: Floats, out: Floats
) -> None:
    for sequence in range(len(offsets) - 1):
        for at in range(offsets[sequence], offsets[sequence + 1]):
            if at < offsets[sequence] + 2 or max(codes[at - 2], codes[at - 1]) == UNKNOWN:
                for kind in range(KINDS):
                    out[at, kind] = usual[zones[at], kind]
                continue
            whole = 0.0
            for kind in range(KINDS):
                out[at, kind] = out[at - 1, kind] * pairs[kind, codes[at - 2], codes[at - 1]]
                whole += out[at, kind]
            for kind in range(KINDS):
                out[at, kind] = (1 - _SWITCH) * out[at, kind] / whole + _SWITCH * usual[zones[at], kind]


def local_kinds(codes: Codes, offsets: Ints, zones: Codes, composition: Composition) -> Floats:
    """[base, kind]: the chance of each kind, given the bases before.

    This is a hidden Markov model's filter.
    """
    out = np.zeros((len(codes), KINDS))
    _follow_kinds(codes, offsets, zones, composition.pairs, composition.shares, out)
    return out
