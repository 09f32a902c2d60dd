from math import comb, exp, factorial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifcore.io.bundled.samples import load_bundled
from motifcore.model.alphabet import UNKNOWN, decode, encode, reverse_complement
from motifcore.stats.background import Background
from motifcore.stats.duplicate_regions import copied_bases
from motifcore.stats.null_model import background_of, is_simple, simple_repeats, stretches, surprises
from motifcore.stats.placement import placement
from tests.naive import word_counts as naive
from tests.strategies import sample_of, samples


def dna(seed, length, shares=None):
    return decode(np.random.default_rng(seed).choice(4, length, p=shares))


def surprise_of(*texts):
    sample = sample_of(*texts)
    return surprises(sample.codes, sample.offsets, background_of(sample, True)).full


@given(samples(8, max_extra=60))
def test_surprises_are_finite_and_mirror(sample):
    given, mirrored = (
        surprise_of(*sample.sequences),
        surprise_of(*map(reverse_complement, sample.sequences[::-1])),
    )
    assert np.isfinite(given).all()
    assert (given[sample.codes != UNKNOWN] > 0).all()
    assert given == pytest.approx(mirrored[::-1])


def test_in_even_dna_the_surprise_is_the_chains():
    sample = sample_of(*(dna(seed, 500) for seed in range(40)))
    chain = Background.of(load_bundled("yeast_pho"), 0).reduced(0)
    uniform = surprises(sample.codes, sample.offsets, Background.uniform()).full
    assert np.median(uniform) == pytest.approx(np.log(4), abs=0.01)
    # A chain of the wrong composition is corrected by the sequences' own pairs.
    assert surprises(sample.codes, sample.offsets, chain).full.mean() == pytest.approx(np.log(4), abs=0.02)


def test_each_sequence_is_judged_by_its_own_composition():
    rich, poor = [0.4, 0.1, 0.1, 0.4], [0.1, 0.4, 0.4, 0.1]
    texts = [dna(seed, 600, rich if seed % 2 else poor) for seed in range(10)]
    assert surprise_of(*texts).mean() == pytest.approx(-np.dot(rich, np.log(rich)), abs=0.05)


def test_the_order_is_what_the_dna_supports():
    assert background_of(sample_of(dna(0, 20_000)), True).order == 0
    assert background_of(load_bundled("human_ctcf"), True).order == 2


@pytest.mark.parametrize("repeat", ["A" * 24, "CT" * 12, "GATA" * 6])
def test_a_simple_repeat_is_no_surprise(repeat):
    surprise = surprise_of(dna(1, 2000) + repeat + dna(2, 2000))
    assert surprise[2005:2019].max() < 0.2 < 1.2 < surprise[:2000].mean()


RUNS = st.builds(lambda unit, count: unit * count, st.text("ACGT", min_size=1, max_size=8), st.integers(1, 9))


@given(st.lists(st.lists(RUNS, min_size=1, max_size=5).map("".join), min_size=1, max_size=3))
def test_simple_repeats_are_those_of_following_one_period_at_a_time(texts):
    sample = sample_of(*texts)
    weak = (sum(map("".join(texts).count, "AT")) + 2) / (sample.bases + 4)
    surprise = {base: -np.log((weak if base in "AT" else 1 - weak) / 2) for base in "ACGT"}
    starts = zip(texts, sample.offsets, strict=False)
    expected = {start + at for text, start in starts for at in naive.simple_repeats(text, surprise)}
    assert set(np.flatnonzero(simple_repeats(sample.codes, sample.offsets))) == expected


@pytest.mark.parametrize(
    ("word", "simple"), [("AAAAAAAA", True), ("CTCTCTCT", True), ("CCCCGCCCC", False), ("ACGCGT", False)]
)
def test_simple_motifs_are_told_from_real_ones(word, simple):
    assert is_simple(np.eye(4)[encode(word)], np.full(4, 0.25)) == simple


@given(st.integers(1, 20_000))
def test_stretches_are_short_and_alike_from_either_end(length):
    sizes = np.diff(stretches(np.array([0, length]))).tolist()
    assert sizes == sizes[::-1]
    assert 0 < min(sizes) <= max(sizes) <= 1502


@given(st.integers(0, 999), st.integers(0, 120), st.booleans())
def test_only_a_long_second_copy_is_marked(seed, length, reverse):
    original = dna(seed, 300)
    copy = reverse_complement(original[90 : 90 + length]) if reverse else original[90 : 90 + length]
    sample = sample_of(original, dna(seed + 1000, 50) + copy + dna(seed + 2000, 50))
    copied = copied_bases(sample.codes, sample.offsets)
    assert not copied[:330].any()
    if length >= 40:
        assert copied[350 : 350 + length].all()
    elif length < 25:
        assert not copied.any()


def test_a_short_overlap_of_two_ends_is_a_copy():
    text = dna(3, 400)
    sample = sample_of(text[:212], text[188:])
    assert np.flatnonzero(copied_bases(sample.codes, sample.offsets)).tolist() == list(range(212, 236))


def test_the_prior_on_sites_sums_to_one():
    """Over two sequences with up to 60 sites each; k sites can be named in k! orders."""
    total = sum(
        exp(placement(2.0, float((a > 0) + (b > 0)), float(a + b))[0]) * comb(a + b, a) / factorial(a + b)
        for a in range(61)
        for b in range(61)
    )
    assert total == pytest.approx(1, abs=0.002)
