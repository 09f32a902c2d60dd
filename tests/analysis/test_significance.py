from dataclasses import replace

import numpy as np
import pytest

from motifcore import Motif, find, plant
from motifcore.algorithms.dyad.shared.pairs_to_motif import dyad_motif
from motifcore.algorithms.settings import Settings
from motifcore.analysis import significance
from motifcore.model.alphabet import reverse_complement
from motifcore.stats.accuracy import recovers
from motifcore.stats.contrast import prepared
from motifcore.stats.significance import Judgement
from motifcore.stats.verdict import verdict
from tests.strategies import dna, sample_of


def judged(sample, motif):
    return significance.with_verdicts([motif], sample, Settings())[0]


def motif_at(sample, start, length, reverse=False):
    return Motif.from_sites(sample.site(index, start, length, reverse) for index in range(len(sample)))


@pytest.mark.parametrize("strand", ["forward", "both"])
def test_the_challenge_motif_is_significant_and_those_below_it_are_not(strand):
    sample = plant(15, 4, seed=1)
    best, *rest = find(sample, "pattern-branching", length=15, mismatches=4, strand=strand, threads=1).motifs
    assert recovers(sample.truth, best)
    assert best.e_value < 1e-3
    assert best.verdict.startswith("Significant")
    assert rest
    assert all(motif.e_value > 0.05 and motif.verdict.startswith("Could be chance") for motif in rest)


def test_9_2_motifs_could_be_chance():
    result = find(
        plant(9, 2, seed=1), "pattern-branching", length=9, mismatches=2, strand="forward", threads=1
    )
    assert min(motif.e_value for motif in result.motifs) > 0.05


def test_a_real_alignment_is_significant_on_either_strand_and_a_shifted_one_is_not():
    texts = [text[:50] + "GATCCGTAGCTT" + text[62:] for text in dna(0, 8, 200)]
    sample, mirrored = sample_of(*texts), sample_of(*map(reverse_complement, texts))
    value = judged(sample, motif_at(sample, 50, 12)).e_value
    assert value < 1e-9
    assert np.log(judged(mirrored, motif_at(mirrored, 138, 12, True)).e_value) == pytest.approx(np.log(value))
    assert judged(sample, motif_at(sample, 90, 12)).e_value > 1


@pytest.mark.parametrize("repeat", ["A" * 16, "CT" * 8])
def test_a_simple_repeat_is_named_and_not_significant(repeat):
    sample = sample_of(*(text[:50] + repeat + text[66:] for text in dna(1, 10, 300)))
    motif = judged(sample, motif_at(sample, 52, 12))
    assert motif.e_value > 0.05
    assert "simple repeat" in motif.verdict


def test_copies_of_one_promoter_are_one_site():
    sample = sample_of(*dna(2, 1, 200) * 10)
    assert "fewer than 3 independent sites" in judged(sample, motif_at(sample, 50, 20)).verdict


def test_a_dyad_is_weighed_by_both_parts():
    texts = [
        f"{t[: 24 * n]}GATCC{t[290 : 295 + n % 3]}TAGCA{t[24 * n : 290]}"
        for n, t in enumerate(dna(3, 12, 300))
    ]
    sample = sample_of(*texts)
    pairs = [
        (sample.site(n, 24 * n, 5, False), sample.site(n, 24 * n + 10 + n % 3, 5, False)) for n in range(12)
    ]
    dyad = dyad_motif(sample, "GATCC", "TAGCA", pairs)
    assert judged(sample, dyad).e_value < 1e-6 < judged(sample, dyad.parts[0]).e_value


def test_a_searchs_own_e_value_gives_way_to_the_common_test():
    sample = sample_of(*dna(4, 5, 50))
    motif = judged(sample, replace(motif_at(sample, 0, 8), e_value=2e-4))
    assert motif.e_value == judged(sample, motif_at(sample, 0, 8)).e_value > 1


def test_sites_at_one_distance_from_the_end_are_better_evidence():
    def value(starts):
        sample = sample_of(
            *(t[:at] + "GATCCG" + t[at + 6 :] for t, at in zip(dna(6, 10, 400), starts, strict=True))
        )
        return judged(
            sample, Motif.from_sites(sample.site(n, at, 6, False) for n, at in enumerate(starts))
        ).e_value

    assert value([360] * 10) < 1e-4 * value(range(10, 400, 39))


def test_a_motif_that_the_control_has_too_is_not_significant():
    sample, control = (
        sample_of(*(t[:50] + "GATCCGTAGCTT" + t[62:] for t in dna(seed, 20, 200))) for seed in (7, 8)
    )
    tester = significance.SiteTester(sample, True, control, 12)
    motif = tester.judge(motif_at(sample, 50, 12), count_word=True)
    assert motif.e_value > 0.05
    assert "not clearly more frequent here than in the control" in motif.verdict


def test_the_work_is_bounded_and_the_sentence_says_so(monkeypatch):
    monkeypatch.setattr(significance, "JUDGED_BASES", 1030)
    monkeypatch.setattr(significance, "JUDGED_MOTIFS", 1)
    sample = sample_of(*(text[:50] + "GATCCGTAGCTT" + text[62:] for text in dna(5, 30, 100)))
    head, tail = significance.with_verdicts([motif_at(sample, 50, 12)] * 2, sample, Settings())
    assert head.e_value < 1e-9
    assert "first 1,030 bases" in head.verdict
    assert tail.e_value is None
    assert tail.verdict.startswith("Not judged")


@pytest.mark.parametrize(
    ("e_value", "opening"),
    [(1e-9, "Significant: "), (0.03, "Significant, but only just: "), (0.06, "Could be chance: ")],
)
def test_the_sentence_follows_the_e_value(e_value, opening):
    sample = sample_of(*dna(9, 5, 50))
    sentence = verdict(Judgement(-np.log(e_value)), motif_at(sample, 0, 8), prepared(sample, None, True, 8))
    assert sentence.startswith(opening)
