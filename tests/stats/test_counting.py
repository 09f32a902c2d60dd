from collections import Counter
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from motifcore.algorithms.auto.word_tables import Layout, chances_by_kind, word_table
from motifcore.kernels.word_scan import sets_of, word_of
from motifcore.model.alphabet import IUPAC_BASES, decode, encode, reverse_complement
from motifcore.stats.binomial import binomial_tail
from motifcore.stats.composition import composition_of, local_kinds, plain_chances, word_chances
from motifcore.stats.contrast import prepared
from motifcore.stats.duplicate_regions import constant_ends, copied_bases
from motifcore.stats.enriched_words import refined, word_cost
from motifcore.stats.enriched_words import tested as tried
from motifcore.stats.excess import Contrast, log_p_of
from motifcore.stats.placement import position_evidence, strand_evidence
from motifcore.stats.site_counts import CountedDna, zones_of
from tests.naive import word_counts as naive
from tests.strategies import dna, for_python, sample_of

TEXTS = st.lists(st.text("ACGT" * 6 + "N", min_size=1, max_size=150), min_size=1, max_size=4)
WORDS = st.text("ACGT" + "".join(IUPAC_BASES), min_size=1, max_size=7)
ZONES = 3


def counted(texts, detail="patches"):
    sample = sample_of(*texts)
    zones = zones_of(sample.offsets, np.zeros(len(texts), np.int64), sample.lengths, ZONES)
    return CountedDna.of(sample.codes, sample.offsets, zones, ZONES, detail)


def keys_of(dna, found):
    return [2 * (dna.offsets[index] + start) + reverse for index, start, reverse in found]


@given(TEXTS, WORDS, st.booleans(), st.booleans())
def test_matches_equal_the_naive_ones(texts, word, both, near):
    text = counted(texts)
    assert text.matches(sets_of(word), both, near).tolist() == keys_of(
        text, naive.matches(texts, word, both, near)
    )


@given(TEXTS, WORDS, st.booleans())
def test_a_matrix_of_a_words_letters_has_its_matches(texts, word, both):
    text, weights = counted(texts), (sets_of(word)[:, None] >> np.arange(4) & 1).astype(float)
    assert text.hits(weights, len(word) - 0.5, both)[0].tolist() == keys_of(
        text, naive.matches(texts, word, both)
    )


@given(TEXTS, WORDS, st.integers(0, 30))
def test_counts_and_windows_by_zone_equal_the_naive_ones(texts, word, apart):
    text, found = counted(texts), naive.matches(texts, word, True)

    def by_zone(sites):
        zones = Counter(naive.zone(texts, site, len(word), ZONES) for site in sites)
        return [zones[zone] for zone in range(ZONES)]

    rows = found, [site for site in found if not site[2]], [site for site in found if site[2]]
    expected = [by_zone(naive.spread_out(row, max(apart, len(word)))) for row in rows]
    assert text.count(text.matches(sets_of(word), True), len(word), apart).tolist() == expected
    assert text.windows(len(word)).tolist() == by_zone(naive.matches(texts, "N" * len(word), False))


@given(st.lists(st.integers(0, 12), min_size=5, max_size=8), st.integers(0, 2))
def test_no_sequence_counts_for_much_more_than_the_third_fullest(copies, spare):
    """The copies lie closer together than `apart`, so a whole array must not pass for one site."""
    texts = ["T" + "GACCATTTTT" * count for count in copies]
    text, found = counted(texts), naive.spread_out(naive.matches(texts, "GACC", False), 25)
    held = [sum(site[0] == index for site in found) for index in range(len(texts))]
    either, forward, reverse = text.count(text.matches(sets_of("GACC"), False), 4, 25, spare).sum(axis=1)
    assert (either, reverse) == (sum(min(each, sorted(held)[-3] + spare) for each in held), 0)
    assert forward == either


@given(TEXTS, WORDS, st.integers(0, 700))
def test_matches_can_stop_at_some_start(texts, word, end):
    text = counted(texts)
    everywhere = text.matches(sets_of(word), True)
    assert text.matches(sets_of(word), True, end=end).tolist() == everywhere[everywhere < 2 * end].tolist()


@given(TEXTS, st.sampled_from([Layout(4), Layout(5), Layout(6, 2)]), st.booleans(), st.integers(0, 4095))
def test_a_numbered_words_chance_is_the_product_along_each_part(texts, layout, both, word):
    mixture, word = counted(texts).composition, word % 4**layout.size
    spelling = word_of(layout.spelling(word))
    assert word_of(layout.spelling(layout.mirror(word))) == reverse_complement(spelling)
    expected = [
        sum(
            np.prod([naive.chance_from_its_start(part, *kind) for part in each.split("N") if part])
            for each in {spelling, reverse_complement(spelling) if both else spelling}
        )
        for kind in zip(mixture.starts, mixture.chains, strict=True)
    ]
    assert chances_by_kind(mixture, np.array([word]), layout, both)[0] == pytest.approx(expected)


@given(TEXTS, st.sampled_from([Layout(4), Layout(5), Layout(4, 3)]), st.booleans())
def test_the_table_of_words_equals_a_plain_count(texts, layout, both):
    table = word_table(counted(texts), layout, Contrast(counted(texts), None, both, 1, both))
    expected, half = Counter(), layout.size // 2
    for index, start, _ in naive.matches(texts, "N" * layout.width, False):
        window = texts[index][start : start + layout.width]
        word = window[:half] + window[half + layout.gap :]
        expected[min(word, reverse_complement(word)) if both else word] += 1
    assert table.sum(axis=1).tolist() == [
        expected["".join(word)] for word in product("ACGT", repeat=layout.size)
    ]


@given(TEXTS, st.text("ACGTRN", min_size=1, max_size=4))
def test_a_words_chance_is_the_sum_over_its_strings(texts, word):
    mixture = counted(texts).composition
    by_kind = [naive.chance_of(word, *kind) for kind in zip(mixture.starts, mixture.chains, strict=True)]
    assert word_chances(mixture, sets_of(word)[None])[0] == pytest.approx(mixture.shares @ by_kind)


@pytest.mark.parametrize("detail", ["gc", "words", "patches"])
def test_the_chances_of_all_plain_words_sum_to_one(detail):
    words = np.array(list(product(range(4), repeat=4)), np.uint8)
    mixture = counted(dna(0, 20, 100, [0.4, 0.1, 0.2, 0.3]), detail).composition
    assert plain_chances(mixture, words).sum(axis=0) == pytest.approx(np.ones(ZONES))


def test_the_mixture_finds_an_island_and_none_in_uniform_dna():
    rich, poor = dna(1, 60, 100, [0.1, 0.4, 0.4, 0.1]), dna(2, 60, 200, [0.35, 0.15, 0.15, 0.35])
    text = counted(
        [flanks[:100] + island + flanks[100:] for island, flanks in zip(rich, poor, strict=True)], "gc"
    )
    before, inside, after = plain_chances(text.composition, encode("GCCGGC")[None])[0]
    assert inside == pytest.approx(0.4**6, rel=0.35)
    assert max(before, after) < inside / 5
    gc = local_kinds(text.codes, text.offsets, text.zones, text.composition) @ text.composition.starts[
        :, 4:12
    ].sum(axis=1)
    assert gc.reshape(60, 300).mean(axis=0)[[90, 190, 290]] == pytest.approx([0.3, 0.8, 0.3], abs=0.08)
    uniform = sample_of(*dna(3, 60, 300))
    assert composition_of(uniform.codes, uniform.offsets, np.zeros(uniform.bases, np.uint8), 1, "gc").gain < 5


@given(st.integers(-1, 300), st.integers(0, 300), st.floats(0, 1))
def test_the_binomial_tail_equals_scipy(successes, tries, chance):
    chance = round(chance, 6)
    expected = stats.binom.sf(successes - 1, tries, chance)
    assert binomial_tail(successes, tries, chance) == pytest.approx(expected, rel=1e-8, abs=1e-250)


@given(st.integers(1, 80), st.integers(0, 200), st.floats(0.001, 0.5))
def test_the_counting_test_is_the_binomial_test_of_the_samples_share(ours, theirs, size_ratio):
    expected = (theirs + 1) * size_ratio
    exact = (
        stats.binom.logsf(ours - 1, ours + theirs, size_ratio / (1 + size_ratio)) if ours > expected else 0
    )
    assert for_python(log_p_of)(float(ours), expected, theirs + 1.0) == pytest.approx(exact, rel=1e-8)


def test_the_prior_of_words_leaves_room_for_longer_ones():
    """All words of four and five letters, with no spacer, have less than the prior gives those lengths."""
    sizes = {1: "A", 3: "M", 7: "V"}
    ways = {1: 4, 3: 6, 7: 4}
    total = sum(
        np.prod([ways[each] for each in sets])
        * np.exp(-word_cost(sets_of("".join(sizes[each] for each in sets)), False))
        for length in (4, 5)
        for sets in product(sizes, repeat=length)
    )
    assert 0.03 < total < 0.16


def test_refining_finds_the_degenerate_word():
    copies = ["TGACTCAGC", "TGAGTCAGC"] * 20
    texts = [
        text[:at] + word + text[at:]
        for text, word, at in zip(dna(4, 40, 200), copies, range(0, 200, 5), strict=True)
    ]
    contrast = prepared(sample_of(*texts), None, False, 30).contrast
    word = refined(contrast, tried(contrast, sets_of("TGACTC")))
    assert (str(word), word.excess.observed) == ("TGASTCAGC", 40)


def test_a_preference_averages_no_evidence_under_chance():
    """A Bayes factor has the mean 1 when the null model holds."""
    shares = np.array([0.2, 0.5, 0.3])
    counts = [each for each in product(range(7), repeat=3) if sum(each) == 6]
    factors = [np.exp(position_evidence(np.array(each, float), 100 * shares)) for each in counts]
    assert stats.multinomial.pmf(counts, 6, shares) @ factors == pytest.approx(1)
    assert sum(
        stats.binom.pmf(k, 9, 0.5) * np.exp(strand_evidence(k, 9)) for k in range(10)
    ) == pytest.approx(1)
    assert position_evidence(np.array([12.0, 0, 0]), shares) > 10


@pytest.mark.parametrize("length", [8, 14, 25, 60])
def test_a_read_that_is_there_twice_is_a_copy(length):
    first, second = dna(5, 2, length)
    sample = sample_of(first, second, first, reverse_complement(second))
    assert copied_bases(sample.codes, sample.offsets).reshape(4, -1).mean(axis=1).tolist() == [0, 0, 1, 1]


def test_primers_are_found_but_not_in_copies_of_one_sequence():
    left, right = "GGGAGCTCAGAATAAACG", "TTCGACATGAGG"
    reads, copies = (
        sample_of(*(left + text + right for text in dna(6, 50, 20))),
        sample_of(*[left + right] * 50),
    )
    assert constant_ends(reads.codes, reads.offsets) == (len(left), len(right))
    assert constant_ends(copies.codes, copies.offsets) == (0, 0)


@given(TEXTS, WORDS, st.integers(0, 9))
def test_a_sites_letters_and_margins_read_in_its_direction(texts, word, margin):
    text, found, width = counted(texts), naive.matches(texts, word, True), len(word)
    framed = [
        ("N" * margin + texts[at] + "N" * margin)[start:][: width + 2 * margin] for at, start, _ in found
    ]
    expected = [
        reverse_complement(each) if site[2] else each for each, site in zip(framed, found, strict=True)
    ]
    keys = np.array(keys_of(text, found), np.int64)
    assert list(map(decode, text.letters(keys, width, margin))) == expected


def test_counting_in_units_gives_the_same_table(monkeypatch):
    text = counted(dna(0, 4, 300))
    contrast = Contrast(text, None, True, 20, True)
    whole = word_table(text, Layout(6, 3), contrast)
    monkeypatch.setattr("motifcore.algorithms.auto.word_tables._UNIT_BASES", 77)
    assert np.array_equal(word_table(text, Layout(6, 3), contrast), whole)
    assert 0 < word_table(text, Layout(6, 3), contrast, lambda: True).sum() <= 77
