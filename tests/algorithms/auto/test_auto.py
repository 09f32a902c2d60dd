from dataclasses import replace

import pytest

from benchmarks.auto import SMALL_SETS, is_known, spells
from motifcore import find, plant, read_sequences
from motifcore.algorithms.auto import algorithm as auto
from motifcore.algorithms.run import Run
from motifcore.io.bundled.samples import load_bundled
from motifcore.model.alphabet import reverse_complement
from motifcore.runs.find import execute
from motifcore.runs.request import prepare
from motifcore.stats.accuracy import accuracy, recovers
from motifcore.stats.shuffle import shuffled
from tests.strategies import dna, sample_of

WORD = "GATCCGTAGC"


def holding(texts, word, at=40):
    return [text[:at] + word + text[at + len(word) :] for text in texts]


def first(texts, **settings):
    return find(sample_of(*texts), threads=1, top=1, **settings).motifs[0]


def summary(result):
    return [(motif.consensus, motif.score, motif.sites) for motif in result.motifs]


@pytest.mark.parametrize("key", [*SMALL_SETS, "human_ctcf"])
def test_the_known_motif_comes_first(key):
    assert is_known(key, find(load_bundled(key), threads=1, top=2).motifs[0])


def test_the_check_for_a_known_motif_can_fail():
    assert spells("TTCACGTGAA", "CACGTK")
    assert not spells("TTCACCTGAA", "CACGTK")


def test_klf1_comes_first_in_its_peaks(reference_data):
    peaks = read_sequences(reference_data / "promoters" / "Klf1.fna")
    assert spells(find(peaks, threads=1, top=1).motifs[0].consensus, "CCMCRCCC")


def test_lexa_is_a_palindrome_at_its_known_sites():
    sample = load_bundled("ecoli_lexa")
    motif = find(sample, threads=1, top=1).motifs[0]
    assert motif.details["symmetry"] == "palindrome"
    assert accuracy(sample, sample.truth.sites, motif.sites).nucleotide_correlation > 0.8


def test_both_methionine_motifs_are_significant_and_the_rest_is_not():
    motifs = find(load_bundled("yeast_met"), threads=1, top="all").motifs
    assert [motif.verdict.startswith("Significant") for motif in motifs] == [True, True]
    assert all(any(spells(motif.consensus, word) for motif in motifs) for word in ("TCACGTG", "AAACTGTGG"))


@pytest.mark.parametrize("seed", range(2))
def test_the_challenge_motif_is_found_without_l_or_d(seed):
    sample = plant(15, 4, seed=seed)
    motif = find(sample, threads=1, top=1).motifs[0]
    assert recovers(sample.truth, motif)
    assert motif.e_value < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_nothing_is_significant_in_random_or_shuffled_dna(seed):
    for sample in (sample_of(*dna(seed, 6, 300)), shuffled(load_bundled("yeast_pho"), 2, seed)):
        motifs = find(sample, threads=1, top=2).motifs
        assert motifs
        assert all(motif.e_value > 0.05 and motif.verdict.startswith("Could be chance") for motif in motifs)


@pytest.mark.parametrize("repeat", ["A" * 30, "CT" * 15, "CAG" * 10, "AAAAAAGAAAAAAAACAAAAAA"])
def test_a_simple_repeat_does_not_outrank_the_motif(repeat):
    assert spells(first(holding(holding(dna(1, 7, 200), WORD), repeat, 120)).consensus, WORD)


def test_duplicated_and_overlapping_promoters_do_not_win_but_keep_their_sites():
    texts = holding(dna(2, 7, 300), WORD)
    diverged = "".join("A" if at % 25 == 24 and at > 60 else base for at, base in enumerate(texts[0]))
    extra = [texts[0], texts[0], diverged, reverse_complement(texts[0][:200]) + dna(3, 1, 100)[0]]
    result = find(sample_of(*texts, *extra), threads=1, top=2)
    assert spells(result.motifs[0].consensus, WORD)
    assert len({site.sequence for site in result.motifs[0].sites}) == 11
    assert result.motifs[1].e_value > 0.05
    assert any("repeat another stretch" in note for note in result.notes)


def test_the_reverse_complement_gives_mirrored_sites_and_equal_scores():
    texts = load_bundled("mtb_dosr").sequences
    given, mirrored = (
        find(sample_of(*each), threads=1, top=2) for each in (texts, map(reverse_complement, texts))
    )
    assert [motif.score for motif in given.motifs] == [motif.score for motif in mirrored.motifs]
    for one, other in zip(given.motifs, mirrored.motifs, strict=True):
        assert {(s.sequence, 250 - s.end) for s in one.sites} == {(s.sequence, s.start) for s in other.sites}


def test_sites_at_the_ends_on_either_strand_and_beside_unknown_letters():
    a, b, c, d, e, f = dna(4, 6, 90)
    texts = [
        WORD + a,
        b + WORD,
        c + reverse_complement(WORD) + d[:9],
        "NNN" + WORD + "N" + d[9:],
        WORD,
        "ACG",
        "N" * 40,
    ]
    motif = first([*texts, e[:40] + WORD + e[40:] + WORD + f])
    assert motif.consensus == WORD
    assert [(site.sequence, site.start, site.strand) for site in motif.sites] == [
        ("s0", 0, "+"), ("s1", 90, "+"), ("s2", 90, "-"), ("s3", 3, "+"),
        ("s4", 0, "+"), ("s7", 40, "+"), ("s7", 100, "+"),
    ]  # fmt: skip


def test_one_long_sequence_gives_each_site_once_wherever_it_is_cut():
    text, starts = dna(6, 1, 4500)[0], [300, 900, 1495, 2000, 2400, 2980, 3500, 4200]
    for start in starts:
        text = holding([text], WORD + "TGCA", start)[0]
    motif = first([text], length=14)
    assert [site.start for site in motif.sites] == starts


def test_one_strand_and_a_length_range_are_obeyed():
    texts = holding(dna(6, 5, 100), WORD) + holding(dna(7, 2, 100), reverse_complement(WORD))
    motifs = find(sample_of(*texts), threads=1, strand="forward", length="7:8", top=3).motifs
    assert motifs[0].consensus in WORD
    assert all(motif.length in (7, 8) and {site.strand for site in motif.sites} == {"+"} for motif in motifs)


def test_a_motif_that_the_control_has_too_is_not_significant():
    common = "TTGACGCATAGGCA"
    texts, control = holding(holding(dna(8, 7, 150), WORD), common, 90), holding(dna(9, 20, 150), common)
    assert spells(first(texts).consensus, common)
    motifs = find(sample_of(*texts), threads=1, top=3, control=sample_of(*control)).motifs
    assert spells(motifs[0].consensus, WORD)
    assert [motif.e_value < 0.05 for motif in motifs] == [True, False, False]


def test_sites_are_reported_beyond_the_searched_part_of_many_sequences(monkeypatch):
    monkeypatch.setattr(auto, "_SEARCHED_BASES", 20_000)
    monkeypatch.setattr(auto, "_BATCH_BASES", 10_000)
    motif = first(holding(dna(10, 1200, 60), WORD, 25))
    assert len({site.sequence for site in motif.sites if WORD in site.text}) == 1200
    varied = first(plant(20, 4, sequences=500, sequence_length=60, seed=1).sequences)
    assert len(varied.sites) >= 490
    assert "found and weighed in a random 20,040 of the bases" in varied.verdict


@pytest.mark.parametrize("texts", [["A"], ["ACG", "TT"], ["A" * 100] * 9, ["N" * 50, "ACGTTGCA"]])
def test_a_sample_with_nothing_to_find_gives_no_motif(texts):
    assert find(sample_of(*texts), threads=1).motifs == ()


def test_threads_do_not_change_the_result():
    sample = load_bundled("ecoli_crp")
    assert summary(find(sample, threads=1, top=2)) == summary(find(sample, threads=3, top=2))


@pytest.mark.usefixtures("every_frame")
def test_a_stop_lists_only_so_many_sites_and_says_so(monkeypatch):
    monkeypatch.setattr("motifcore.algorithms.auto.algorithm._HURRIED_SITES", 7)
    run = Run(threads=1, watch=lambda frame: frame.counters.get("motifs found") and run.stop())
    result = execute(prepare(plant(10, 0, seed=1), "auto", {}), run)
    assert [len(motif.sites) for motif in result.motifs] == [7]
    assert "A stopped search lists at most 7 sites of each motif." in result.notes


@pytest.mark.usefixtures("every_frame")
def test_a_stop_returns_the_best_so_far():
    run = Run(threads=1, watch=lambda frame: frame.best and run.stop())
    result = execute(prepare(load_bundled("ecoli_lexa"), "auto", {}), run)
    assert not result.complete
    assert [bool(motif.sites and motif.verdict) for motif in result.motifs] == [True]


def test_a_broad_motif_with_few_sites_is_found_behind_a_strong_one():
    found = 0
    for seed in range(5):
        sample = plant(18, 4, seed=seed)
        texts = [
            text + "ACGGTCATTG" + end for text, end in zip(sample.sequences, dna(seed, 20, 20), strict=True)
        ]
        motifs = find(replace(sample, sequences=tuple(texts)), threads=1, top=2).motifs
        found += any(recovers(sample.truth, motif) for motif in motifs)
    assert found >= 4


def test_a_subtle_word_is_found_against_a_control_too():
    sample, control = plant(19, 6, seed=1), sample_of(*dna(0, 300, 600))
    assert recovers(sample.truth, find(sample, threads=1, top=1, control=control).motifs[0])
