"""Counting words, with strings."""

import math
from itertools import product

from motifcore.model.alphabet import IUPAC_BASES
from tests.naive.patterns import reverse_complement


def mismatches(word, window):
    return sum(base not in IUPAC_BASES[letter] for letter, base in zip(word, window, strict=True))


def matches(texts, word, both_strands, most=0):
    """(sequence, start, reverse) of each match, in order."""
    return [
        (index, start, reverse)
        for index, text in enumerate(texts)
        for start in range(len(text) - len(word) + 1)
        for reverse in (False, True)[: 1 + both_strands]
        if "N" not in (window := text[start : start + len(word)])
        and mismatches(word, reverse_complement(window) if reverse else window) <= most
    ]


def spread_out(found, apart):
    kept = []
    for site in found:
        if not kept or kept[-1][0] != site[0] or site[1] >= kept[-1][1] + apart:
            kept.append(site)
    return kept


def zone(texts, site, width, zones):
    return int((site[1] + (width - 1) // 2 + 0.5) * (zones / len(texts[site[0]])))


def chance_of(word, start, chain):
    """Sum over every string that fits, after every two bases before it."""
    return sum(
        start[4 * path[0] + path[1]]
        * math.prod(chain[4 * a + b, c] for a, b, c in zip(path, path[1:], path[2:], strict=False))
        for path in product(
            range(4), range(4), *(["ACGT".index(base) for base in IUPAC_BASES[each]] for each in word)
        )
    )


def chance_from_its_start(word, start, chain):
    path = ["ACGT".index(base) for base in word]
    steps = zip(path, path[1:], path[2:], strict=False)
    return start[4 * path[0] + path[1]] * math.prod(chain[4 * a + b, c] for a, b, c in steps)


def simple_repeats(text, surprise):
    """The places that continue a repeat: in each period's best segments, those that match."""
    places = set()
    for period in range(1, 7):
        first = period
        while first < len(text):
            gains = []
            for at in range(first, len(text)):
                in_repeat = 0.1 if text[at] == text[at - period] else 3.4
                gains.append(sum(gains[-1:]) + surprise[text[at]] - in_repeat)
                if gains[-1] <= max(max(gains) - 8, 0):
                    break
            if max(gains) > 5.5 + period:
                segment = range(first, first + gains.index(max(gains)) + 1)
                places |= {at for at in segment if text[at] == text[at - period]}
            first += len(gains)
    return places
