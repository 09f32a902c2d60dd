"""What the versions of a JASPAR matrix add to the newest.

Earlier versions come from other experiments, and most have flanks that JASPAR has since trimmed. Those flanks
are often all that tells the members of a family apart.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from motifcore.analysis.alignment import Matrices, Matrix
from motifcore.analysis.matching import Match
from motifcore.io.bundled.jaspar_core import jaspar_history, without_version
from motifcore.kernels.arrays import Floats
from motifcore.model.motif import Motif


class _Place(NamedTuple):
    """Where a version is among the matrices, and the positions of the newest that it spans."""

    number: int
    start: int
    end: int


@cache
def _earlier() -> tuple[Matrices, dict[str, list[_Place]]]:
    versions, places = jaspar_history().earlier, defaultdict(list)
    for number, (id, shift, matrix) in enumerate(versions):
        places[without_version(id)].append(_Place(number, shift, shift + len(matrix)))
    return Matrices([version.matrix for version in versions]), dict(places)


def best_similarities(query: Matrix, matches: Sequence[Match]) -> Floats:
    """For each match with a JASPAR matrix, the best similarity of its versions where the newest lies."""
    (matrices, places), rows = _earlier(), list[int]()
    for at, found in enumerate(matches):
        reverse, shift, length = found.alignment.strand == "-", found.alignment.shift, found.target.length
        for number, start, end in places.get(without_version(found.target.details["id"]), ()):
            rows += at, number, shift + (length - end if reverse else start), reverse
    best = np.array([found.similarity for found in matches])
    owners, numbers, shifts, turned = np.array(rows, np.int64).reshape(-1, 4).T
    np.maximum.at(best, owners, matrices.overlay(query, numbers, shifts, turned == 1)[1])
    return best


def is_known_from_chip(known: Motif) -> bool:
    """Whether the factor has been seen on this motif in cells, and not only in a test tube."""
    return without_version(known.details["id"]) in jaspar_history().by_chip
