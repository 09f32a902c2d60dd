"""Hypothesis strategies and small helpers that many tests share."""

from functools import cache

import numba
import numpy as np
from hypothesis import strategies as st

from motifcore import Sample
from motifcore.model.alphabet import decode


def sample_of(*sequences):
    return Sample(tuple(f"s{number}" for number in range(len(sequences))), tuple(sequences))


@cache
def for_python(helper):
    """An `inline` helper has no entry for Python of its own."""
    return numba.njit(helper.py_func, error_model="numpy")


def dna(seed, count, length, shares=None):
    return [decode(row) for row in np.random.default_rng(seed).choice(4, (count, length), p=shares)]


@st.composite
def samples(draw, length, max_sequences=5, max_extra=12):
    """Ragged sequences with N runs. The first always has a window of `length`; others may have none."""
    first = draw(st.text("ACGT", min_size=length, max_size=length + max_extra))
    clean = st.text("ACGT", min_size=length, max_size=length + max_extra)
    dirty = st.text("ACGT" * 4 + "N", max_size=length + max_extra)
    return sample_of(first, *draw(st.lists(clean | dirty, min_size=1, max_size=max_sequences - 1)))
