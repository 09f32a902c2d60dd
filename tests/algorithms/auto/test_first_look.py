import re

import numpy as np
import pytest

from motifcore import Sample, genome_background, plant
from motifcore.algorithms.auto.first_look import first_look
from motifcore.io.bundled.samples import load_bundled
from motifcore.model.alphabet import reverse_complement


def sample_of(*sequences):
    return Sample(tuple(map(str, range(len(sequences)))), sequences)


@pytest.mark.parametrize("control", [None, "yeast"])
def test_it_sees_gal4s_spaced_pair(control):
    found = first_look(load_bundled("yeast_gal"), control and genome_background(control), True)
    assert re.search("CGG.{11}CCG", found.consensus)


@pytest.mark.parametrize("seed", range(5))
def test_its_sites_are_the_planted_words_on_either_strand(seed):
    sample = plant(6, 0, motif="GATCAG", sequences=30, sequence_length=60, strand="both", seed=seed)
    found = first_look(sample, None, True)
    assert found.consensus in ("GATCAG", reverse_complement("GATCAG"))
    assert {site.text for site in found.sites} == {found.consensus}
    places = [{(site.sequence, site.start) for site in each.sites} for each in (sample.truth, found)]
    assert places[0] <= places[1]


def test_a_word_that_the_control_has_too_and_a_simple_repeat_lose():
    def dna(*words):
        spacers = ("".join(random.choice(list("ACGT"), 40)) for _ in words)
        return "".join(word + spacer for word, spacer in zip(words, spacers, strict=True))

    random = np.random.default_rng(1)
    sample = sample_of(*(dna("GATCAG", "GATCAG", "CCTGAA", "A" * 8) for _ in range(20)))
    control = sample_of(*(dna("GATCAG", "GATCAG", "", "") for _ in range(200)))
    assert first_look(sample, None, False).consensus == "GATCAG"
    assert first_look(sample, control, False).consensus == "CCTGAA"


@pytest.mark.parametrize("sequences", [("A",), ("ACGTA", "ACGTA", "ACGTA"), ("N" * 50,), ("ACGGTCATTGAC",)])
def test_too_little_dna_gives_nothing(sequences):
    assert first_look(sample_of(*sequences), None, True) is None
