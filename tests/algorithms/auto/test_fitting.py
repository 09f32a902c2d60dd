from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from motifcore import plant
from motifcore.algorithms.auto import fitting
from motifcore.algorithms.auto.profiles import Candidate, Fitter
from motifcore.algorithms.auto.seeds import word_seed
from motifcore.algorithms.auto.shapes import Shape, best_shapes, shape_priors
from motifcore.algorithms.auto.shortlist import Shortlist
from motifcore.algorithms.auto.text import Text
from motifcore.model.settings import Span
from motifcore.stats.background import Background
from motifcore.stats.dirichlet_mixture import column_logs, column_prior
from tests.naive import evidence as naive
from tests.strategies import for_python, sample_of

SHARES = np.array([0.3, 0.2, 0.2, 0.3])
PRIOR = column_prior(SHARES)
set_weights, share_out = map(for_python, (fitting._set_weights, fitting._share_out))


def random_counts(seed, width, sites=12):
    random = np.random.default_rng(seed)
    return np.array([random.multinomial(sites, row) for row in random.dirichlet([0.4] * 4, width)], float)


@given(st.lists(st.floats(0, 30), min_size=4, max_size=4), st.integers(0, 1))
def test_a_columns_probability_is_the_dirichlet_mixture(counts, kind):
    found = column_logs(PRIOR, np.array(counts))[kind]
    assert found == pytest.approx(naive.column_log(SHARES, kind, counts), abs=0.1)


def test_counts_beyond_the_tables_are_close():
    for counts in random_counts(1, 10, sites=3000):
        assert column_logs(PRIOR, counts)[1] == pytest.approx(naive.column_log(SHARES, 1, counts), abs=4)


@given(st.integers(0, 999), st.integers(9, 10), st.sampled_from([0, 1, 5]), st.integers(0, 1))
def test_weights_are_the_chances_of_one_more_site_and_of_one_left_out(seed, width, tie, kind):
    counts, weights = random_counts(seed, width), np.zeros((2, width, 4))
    whole = naive.profile_log(SHARES, kind, counts, tie)
    assert set_weights(PRIOR, counts, tie, kind, weights) == pytest.approx(whole, abs=0.01)
    column = seed % width
    one = np.zeros_like(counts)
    one[column, base := counts[column].argmax()] = 1
    more = naive.profile_log(SHARES, kind, counts + one, tie) - whole
    assert weights[0, column, base] == pytest.approx(more, abs=0.01)
    if not tie:
        fewer = whole - naive.profile_log(SHARES, kind, counts - one, tie)
        assert weights[:, column, base].sum() == pytest.approx(fewer, abs=0.01)


@given(st.sets(st.integers(0, 50), min_size=1, max_size=7), st.integers(1, 9), st.integers(0, 99))
def test_sites_are_shared_out_as_by_listing_every_arrangement(keys, width, seed):
    keys, hits = np.array(sorted(keys)), np.zeros((5, len(keys)))
    hits[fitting.ODDS] = odds = np.random.default_rng(seed).lognormal(0, 2, len(keys))
    share_out(keys, hits, 0, len(keys), width, 0.7)
    assert hits[fitting.CHANCE] == pytest.approx(naive.site_chances(keys >> 1, odds, width, 0.7))


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_chains_excess_is_the_mean_over_all_words(order):
    chain = Background.of(sample_of("AAAATTTTAACGATTTAGCAAAATGC" * 3), order)
    odds, words = np.random.default_rng(order).random((4, 4)), np.array(list(product(range(4), repeat=4)))
    mean = odds[range(4), words].prod(axis=1) @ 2 ** chain.log_probabilities(words)
    paths = np.tile(chain.words.reshape(-1, 4).sum(axis=1), (2, 1))
    assert fitting.chain_excess(odds, chain.transitions, paths) == pytest.approx(np.log(mean))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("behind", [3.0, 1e9])
def test_the_best_shapes_are_those_of_trying_each(seed, behind, monkeypatch):
    monkeypatch.setattr("motifcore.algorithms.auto.shapes._FAR_BEHIND", behind)
    counts, priors = random_counts(seed, 12), shape_priors(Span(8, 10))
    surprise = np.random.default_rng(seed).uniform(8, 16, len(counts))
    best = {}
    for kind, tie, width in np.argwhere(np.isfinite(priors)).tolist():
        for first in range(len(counts) - width + 1):
            part = slice(first, first + width)
            value = naive.profile_log(SHARES, kind, counts[part], tie) + surprise[part].sum()
            entry = value + priors[kind, tie, width], (width, tie, kind), counts[part].tolist()
            best[min(tie, 2)] = max(best.get(min(tie, 2), entry), entry)
    found = best_shapes(PRIOR, priors, np.pad(counts, ((0, 0), (0, 1))), surprise)
    assert [(shape, part.tolist()) for shape, part in found] == [
        e[1:] for e in sorted(best.values(), reverse=True) if e[0] >= max(best.values())[0] - behind
    ]


@given(st.integers(0, 10**6), st.integers(6, 13), st.booleans())
def test_a_round_counts_the_bases_of_its_windows_by_their_chances(seed, width, both):
    sample = plant(width, 1, sequences=5, sequence_length=90, seed=seed)
    background = Background.of(sample, 0, both)
    text = Text.of(sample.codes, sample.offsets, background, both)
    fitter = Fitter(text, background, column_prior(background.frequencies), shape_priors(Span(6, 30)))
    word = sample.truth.sites[0].text
    fitted = fitter.fit(word_seed(word, Span(6, 30)), 2)
    counts = np.zeros((width, 4))
    for key, chance in zip(fitted.keys, fitted.chances, strict=True):
        codes = sample.codes[key // 2 :][:width]
        counts[np.arange(width), 3 - codes[::-1] if key % 2 else codes] += chance
    assert counts.sum() > 0
    np.testing.assert_allclose(fitted.counts, counts)


@given(
    st.lists(
        st.tuples(st.integers(6, 9), st.sets(st.integers(0, 4), min_size=1), st.integers(0, 7)), min_size=1
    )
)
def test_a_shortlist_tells_candidates_apart_as_pair_by_pair(shapes):
    def alike(one, other):
        ours, theirs = (each.keys // 2 + each.shape.width / 2 for each in (one, other))
        return sum(abs(theirs - middle).min() <= 4.5 for middle in ours) >= 0.7 * max(len(ours), len(theirs))

    shortlist = Shortlist(len(shapes))
    for width, places, shift in shapes:
        keys = np.array([2 * (20 * place + shift) + place % 2 for place in sorted(places)])
        candidate = Candidate(Shape(width), np.zeros((width, 4)), keys=keys, chances=np.ones(len(keys)))
        assert shortlist.has_one_like(candidate) == any(alike(candidate, each) for each in shortlist.members)
        shortlist.add(candidate)


@given(st.sets(st.integers(0, 60), min_size=1), st.sets(st.integers(0, 40)), st.integers(1, 8))
def test_the_sites_on_some_bases_are_the_chances_of_the_windows_that_cover_one(keys, bases, width):
    keys, chances = sorted(keys), np.linspace(0.1, 1, len(keys))
    candidate = Candidate(Shape(width), np.zeros((width, 4)), keys=np.array(keys), chances=chances)
    covering = [bool(bases & set(range(key // 2, key // 2 + width))) for key in keys]
    assert candidate.sites_on(np.array(sorted(bases), np.int64)) == pytest.approx(chances[covering].sum())
