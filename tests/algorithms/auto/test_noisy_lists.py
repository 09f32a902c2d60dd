"""Samples on which a verdict or a ranking is easily wrong."""

import re

import numpy as np
import pytest

from benchmarks.null_samples import KINDS
from motifcore import find, plant
from motifcore.algorithms.auto import algorithm as auto
from motifcore.algorithms.auto import profile_pool
from motifcore.analysis.enrichment import enriched
from motifcore.io.bundled.jaspar_core import jaspar_core
from motifcore.kernels.word_scan import sets_of
from motifcore.model.alphabet import reverse_complement
from motifcore.model.findings import check_sentence, share_sentence
from motifcore.stats import enriched_words
from motifcore.stats.accuracy import recovers
from motifcore.stats.contrast import prepared
from motifcore.stats.repeat_families import is_repeat_family
from tests.strategies import dna, sample_of

MADE_UP = ["gc-mismatch", "cpg-islands", "gradient", "primers", "duplicated-reads", "overlapping-promoters"]


@pytest.fixture
def no_branching(monkeypatch):
    """The search for subtle words takes most of the time, and these samples have none."""
    monkeypatch.setattr(profile_pool.ProfilePool, "branch", lambda _self: False)


def with_copies(texts, copies, seed=0):
    """The first sequences get one copy each, anywhere."""
    random, texts = np.random.default_rng(seed), list(texts)
    for index, copy in enumerate(copies):
        at = random.integers(len(texts[index]) - len(copy))
        texts[index] = texts[index][:at] + copy + texts[index][at + len(copy) :]
    return texts


def first(texts, **settings):
    return find(sample_of(*texts), threads=1, top=1, **settings).motifs[0]


def holds(text, word):
    return word in text or reverse_complement(word) in text


@pytest.mark.usefixtures("no_branching")
@pytest.mark.parametrize("kind", MADE_UP)
def test_artefacts_are_not_significant(kind):
    sample, control = KINDS[kind](np.random.default_rng(1))
    assert find(sample, threads=1, top=1, control=control).motifs[0].e_value > 0.05
    assert enriched(sample, jaspar_core("fungi")[:40], control)[0].q_value > 0.05


def test_a_motif_in_a_minority_is_called_and_its_sentences_are_true():
    word, control = "TGATTGGC", dna(1, 1500, 200)
    texts = with_copies(dna(0, 90, 200), [word] * 22)
    motif = first(texts, control=sample_of(*control))
    assert holds(motif.consensus, word)
    assert motif.e_value < 1e-3
    share, ours = motif.details["share"], len({site.sequence for site in motif.sites})
    assert (share["with_site"], share["sequences"], share["controls"]) == (ours, 90, 1500)
    assert sum(holds(text, word) for text in control) <= share["controls_with_site"] < 0.4 * 1500 * ours / 90
    assert share_sentence(motif).startswith(f"In {ours / 90:.0%} of your 90 sequences, and ")


@pytest.mark.parametrize("turn", [str, reverse_complement], ids=["as made", "reversed"])
def test_a_short_word_is_called_for_its_place_and_strand(turn):
    texts = [
        turn(text[:140] + "GATCA" + text[145:] if n < 24 else text) for n, text in enumerate(dna(2, 100, 160))
    ]
    motif = first(texts, control=sample_of(*dna(3, 600, 160)))
    pattern = r"([A-Z]+) has (\d+) independent sites on the (\w+) strand from (\d+)% to (\d+)%"
    word, count, strand, low, high = re.search(pattern, motif.verdict).groups()
    written = word if strand == "forward" else reverse_complement(word)
    assert written == turn("GATCA")
    middles = [
        100 * (text.find(written, at) + 2.5) / 160
        for text in texts
        for at in range(156)
        if text.startswith(written, at)
    ]
    assert sum(int(low) <= middle < int(high) for middle in middles) == int(count) >= 24


def test_a_simple_repeat_is_found_where_the_control_lacks_it():
    texts = with_copies(dna(4, 120, 80), ["TGTGTGTGTG"] * 50)
    motif = first(texts, strand="forward", control=sample_of(*dna(5, 200, 80)))
    assert "TGTGTG" in motif.consensus
    assert motif.e_value < 1e-3
    assert "simple repeat" in motif.verdict


@pytest.mark.usefixtures("no_branching")
@pytest.mark.parametrize(
    ("count", "length", "boxes"), [(120, 80, ("TTGACA", "TATAAT")), (14, 150, ("GGAAC", "CGTTG"))]
)
def test_two_boxes_are_joined_across_a_varying_spacer(count, length, boxes):
    copies = [boxes[0] + spacer[: 16 + n % 3] + boxes[1] for n, spacer in enumerate(dna(6, count, 18))]
    motif = first(with_copies(dna(7, count, length), copies), strand="forward")
    assert [box in part.consensus for box, part in zip(boxes, motif.parts, strict=True)] == [True, True]
    assert sum(any(copy in site.text for site in motif.sites) for copy in copies) >= 0.8 * count
    assert motif.e_value < 1e-3


def test_a_repeat_family_is_labelled_and_ranks_below_the_motif():
    (gene,) = dna(9, 1, 80)
    # Like tRNA genes: kinds that share only a box, each there several times.
    family = [kind[:35] + gene[35:47] + kind[47:] for kind in dna(16, 30, 80) for _ in range(3)]
    texts = with_copies(dna(10, 90, 100), family) + with_copies(dna(11, 500, 100), ["ATGACTCATC"] * 22)
    best, second = find(sample_of(*texts), threads=1, top=2).motifs
    assert holds(best.consensus, "ATGACTCATC")
    assert "repeat family" not in best.verdict
    assert second.details["repeat_family"]
    assert second.e_value < best.e_value
    assert "repeat family" in second.verdict


def test_primers_hold_no_sites_and_hide_none():
    left, right, word = "GGGAGCTCAGAATAAACGCTCAA", "TTCGACATGAGGCCCGGATCCGGC", "TAATCCGC"
    result = find(
        sample_of(*(left + text + right for text in with_copies(dna(12, 300, 20), [word] * 100))),
        threads=1,
        top=1,
    )
    assert holds(result.motifs[0].consensus, word)
    assert 100 <= len(result.motifs[0].sites) <= 110
    assert any("first 23 and last 24 bases" in note for note in result.notes)


def test_words_are_counted_beyond_the_part_that_profiles_see(monkeypatch):
    monkeypatch.setattr(auto, "_SEARCHED_BASES", 4000)
    monkeypatch.setattr(auto, "_BATCH_BASES", 4000)
    motif = first(with_copies(dna(13, 1500, 60), ["GCTTAGCCAT"] * 30))
    assert holds(motif.consensus, "GCTTAGCCAT")
    assert sum(holds(site.text, "GCTTAGCCAT") for site in motif.sites) == 30


def test_a_subtle_word_is_found_between_the_lengths_that_are_branched():
    sample = plant(18, 5, seed=0)
    assert recovers(sample.truth, find(sample, threads=1, top=1).motifs[0])


@pytest.mark.parametrize(
    ("control", "against"), [(None, "shuffles"), (sample_of(*dna(15, 200, 100)), "random sets")]
)
def test_a_check_tells_a_real_motif_from_a_chance_one(control, against):
    sample = sample_of(*with_copies(dna(14, 12, 100), ["GCTTAGCC"] * 12))
    real, *_, chance = find(sample, "em", length=8, top=3, threads=1, control=control, check=5).motifs
    assert real.details["check"] == {"searches": 5, "as_strong": 0, "against": against}
    assert "none of 5 gave a motif this strong (p ≤ 0.17" in check_sentence(real)
    assert chance.details["check"]["as_strong"] > 0


@pytest.mark.usefixtures("no_branching")
@pytest.mark.parametrize(("unit", "spacer"), [("CGGTTTATCCCCGCTGGCGCGGGGAACTC", 32), ("GACGACTAGC", 15)])
def test_a_tandem_array_in_one_gene_does_not_beat_the_control(unit, spacer):
    spacers = dna(2, 900 // (len(unit) + spacer), spacer)
    texts = [*dna(0, 20, 300), "".join(unit + spacer for spacer in spacers)]
    motif = first(texts, control=sample_of(*dna(1, 1000, 300)))
    assert motif.e_value > 0.05
    assert motif.verdict.startswith("Could be chance")


@pytest.mark.usefixtures("no_branching")
def test_two_boxes_that_the_control_has_as_often_are_not_significant():
    def with_boxes(seed):
        gaps = (spacer[: 15 + at % 4] for at, spacer in enumerate(dna(seed + 10, 80, 18)))
        return with_copies(dna(seed, 80, 120), [f"TTGACAGC{gap}TATAAT" for gap in gaps])

    assert first(with_boxes(0)).parts
    motif = first(with_boxes(0), control=sample_of(*with_boxes(1)))
    assert motif.e_value > 0.05
    assert motif.verdict.startswith("Could be chance")


@pytest.mark.usefixtures("no_branching")
def test_a_few_reads_with_many_copies_do_not_make_the_others_look_alike():
    reads = dna(0, 60, 24)
    assert first([*reads, *[reads[0]] * 80, *[reads[1]] * 40]).e_value > 0.05


@pytest.mark.parametrize(("starts", "paired"), [(range(8, 9), True), (range(3, 14), False)])
def test_two_triplets_are_a_spaced_word_only_if_their_gap_matters(starts, paired):
    random, texts = np.random.default_rng(3), dna(3, 300, 60)
    for index, text in enumerate(texts):
        at = random.choice(starts)
        texts[index] = text[:at] + "GAC" + text[at + 3 : 25] + "TTC" + text[28:]
    contrast = prepared(sample_of(*texts), sample_of(*dna(4, 1000, 60)), False, 30).contrast
    word = enriched_words.tested(contrast, sets_of("GAC" + "N" * 14 + "TTC"))
    assert word.excess.evidence > 30
    assert (word.evidence > 0) == paired


def test_a_family_is_labelled_even_where_copies_are_common():
    random, (element,) = np.random.default_rng(0), dna(20, 1, 56)
    members = [
        "".join(
            base if 20 <= at < 36 or random.random() > 0.15 else random.choice(list("ACGT"))
            for at, base in enumerate(element)
        )
        for _ in range(40)
    ]
    twice = dna(21, 10, 100) * 2
    sample = sample_of(*with_copies(dna(22, 40, 100), members), *twice, *dna(23, 35, 100))
    ready = prepared(sample, None, True, 30)
    keys = ready.whole.matches(sets_of(element[20:36]), True)
    assert 0.25 < ready.copied_share < 0.4
    assert is_repeat_family(ready, keys, 16, sample.composition)
    assert not is_repeat_family(
        ready, ready.whole.matches(sets_of(twice[0][40:45]), True), 5, sample.composition
    )
