"""A motif's shape: its width, its symmetry and its kind of columns, and the best shape for some sites.

Many factors bind as two like halves, facing each other (a palindrome) or in a row (a direct repeat). The
columns of the two halves are then tied: most pairs share one distribution, which halves what they cost.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from motifcore.kernels.compiler import lean_kernel
from motifcore.model.settings import Span
from motifcore.stats.dirichlet_mixture import BROAD, COMPACT, ColumnPrior, weigh

# A shape's `tie` is one of these two, or the period of a direct repeat.
PLAIN, PALINDROME = 0, 1
SHORTEST_PERIOD, LONGEST_PERIOD = 5, 22
TIED, UNTIED = math.log(0.9), math.log(0.1)  # for each pair of columns of a symmetric motif
_SYMMETRY_SHARES = {COMPACT: (0.75, 0.22, 0.03), BROAD: (0.45, 0.30, 0.25)}
_USUAL_WIDTHS = {COMPACT: (8.0, 0.25), BROAD: (18.0, 0.2)}  # the median and spread of a log-normal
_COMPACT_SHARE = 0.2
_HELICAL_TURN = (10, 11)  # direct repeats mostly lie on one face of the helix
_FAR_BEHIND = 8.0  # nats: more than choosing its sites anew would win back
_OFF_EDGE = 1.5  # nats lost for each base that a site would need beyond its sequence


class Shape(NamedTuple):
    width: int
    tie: int = PLAIN
    kind: int = BROAD


@cache
def shape_priors(widths: Span) -> NDArray[np.float64]:
    """ln prior of each [kind, tie, width], which is -inf for a shape that is not allowed."""
    priors = np.zeros((2, LONGEST_PERIOD + 1, widths.high + 1))
    for kind, (median, spread) in _USUAL_WIDTHS.items():
        plain, palindrome, direct = _SYMMETRY_SHARES[kind]
        for width in widths.values:
            usual = math.exp(-0.5 * (math.log(width / median) / spread) ** 2) / (width * spread)
            share = (usual + 1e-4) * (_COMPACT_SHARE if kind == COMPACT else 1 - _COMPACT_SHARE)
            priors[kind, : PALINDROME + 1, width] = share * plain, share * palindrome
            periods = list(range(max(SHORTEST_PERIOD, -(-width // 2)), min(width - 4, LONGEST_PERIOD) + 1))
            weights = np.array([5.0 if period in _HELICAL_TURN else 1.0 for period in periods])
            priors[kind, periods, width] = share * direct * weights / max(weights.sum(), 1)
    with np.errstate(divide="ignore"):
        return np.log(priors / priors.sum())


@lean_kernel
def _best_shapes(prior: Any, counts: Any, surprise: Any, priors: Any, scratch: Any, best: Any) -> None:
    """`best[symmetry]` becomes (evidence, first column, width, tie, kind)."""
    size, alone, running, bonus = len(counts), scratch[0, 0], scratch[0, 1], scratch[1:]
    for kind in range(2):
        for i in range(size):
            alone[i] = weigh(prior, kind, counts[i, 0], counts[i, 1], counts[i, 2], counts[i, 3])[0]
            running[i + 1] = running[i] + alone[i] + surprise[i]
        # bonus[0, i, j] sums the gains of nested pairs from (i, j) inwards, and bonus[1] along a diagonal.
        for j in range(size):
            for i in range(max(j - priors.shape[2] + 2, 0), j):
                for direct in range(1 + (SHORTEST_PERIOD <= j - i <= LONGEST_PERIOD)):
                    flip = 0 if direct else 3
                    a, c = counts[i, 0] + counts[j, flip], counts[i, 1] + counts[j, 1 ^ flip]
                    g, t = counts[i, 2] + counts[j, 2 ^ flip], counts[i, 3] + counts[j, 3 ^ flip]
                    tied = weigh(prior, kind, a, c, g, t)[0] - alone[i] - alone[j] + TIED
                    gain = max(tied, UNTIED) + math.log(1 + math.exp(-abs(tied - UNTIED)))
                    if direct:
                        bonus[1, i + 1, j + 1] = gain + bonus[1, i, j]
                    else:
                        bonus[0, i, j] = gain + bonus[0, i + 1, j - 1]
        for width in range(priors.shape[2]):
            for tie in range(priors.shape[1]):
                if priors[kind, tie, width] == -math.inf:
                    continue
                for first in range(size - width + 1):
                    end, row = first + width, min(tie, 2)
                    evidence = priors[kind, tie, width] + running[end] - running[first]
                    if tie == PALINDROME:
                        evidence += bonus[0, first, end - 1]
                    elif tie != PLAIN:
                        evidence += bonus[1, end - tie, end] - bonus[1, first, first + tie]
                    if evidence > best[row, 0]:
                        best[row, 0], best[row, 1], best[row, 2] = evidence, first, width
                        best[row, 3], best[row, 4] = tie, kind


def best_shapes(
    prior: ColumnPrior,
    priors: NDArray[np.float64],
    counts: NDArray[np.float64],
    surprise: NDArray[np.float64],
) -> list[tuple[Shape, NDArray[np.float64]]]:
    """The best plain, palindromic and repeated shape, best first, with their counts. None is far behind.

    `counts` has a row of A, C, G, T and unknown for each column of a wide frame around the sites.
    """
    known, best = np.ascontiguousarray(counts[:, :4]), np.full((3, 5), -np.inf)
    scratch = np.zeros((3, len(counts) + 1, len(counts) + 1))
    _best_shapes(prior, known, surprise - _OFF_EDGE * counts[:, 4], priors, scratch, best)
    least = max(best[:, 0].max() - _FAR_BEHIND, -np.finfo(float).max)
    rows = [
        [int(value) for value in row[1:]] for row in sorted(best.tolist(), reverse=True) if row[0] >= least
    ]
    return [(Shape(width, tie, kind), known[first : first + width]) for first, width, tie, kind in rows]
