"""A logo's content, whoever draws it: how tall each letter is at each position."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from motifcore.model.motif import Motif, Site

Scale = Literal["bits", "probability"]

_GAP_COLUMNS = 3  # wide enough for a label such as n21–24


@dataclass(frozen=True)
class Stacks:
    """One row of `heights` per column, in the order of `letters`. Hashable, so that drawings can be cached.

    A dyad's gap is drawn as the empty columns `gap`, labelled `gap_label`.
    """

    heights: tuple[tuple[float, ...], ...]
    letters: str
    scale: Scale
    gap: range = range(0)
    gap_label: str = ""

    @property
    def top(self) -> int:
        return 2 if self.scale == "bits" else 1

    @property
    def ticks(self) -> list[tuple[int, int]]:
        """(column, position from 1) pairs. Each part of a dyad counts from 1, and a long motif by fives."""
        columns = [column for column in range(len(self.heights)) if column not in self.gap]
        ticks = [(at, at + 1 - (self.gap.stop if at >= self.gap.stop else 0)) for at in columns]
        return [tick for tick in ticks if len(columns) <= 32 or tick[1] == 1 or tick[1] % 5 == 0]


def stacks_of(motif: Motif, scale: Scale = "bits", reverse: bool = False, rna: bool = False) -> Stacks:
    """No pseudocount and no small-sample correction is applied."""
    blocks = [np.asarray(part.matrix, float) for part in motif.parts or (motif,)]
    if reverse:
        blocks = [block[::-1, ::-1] for block in blocks[::-1]]
    if scale == "bits":
        blocks = [p * (2 + (p * np.log2(np.maximum(p, 1e-300))).sum(axis=1, keepdims=True)) for p in blocks]
    gap = range(0)
    if len(blocks) > 1:
        gap = range(len(blocks[0]), len(blocks[0]) + _GAP_COLUMNS)
        blocks.insert(1, np.zeros((_GAP_COLUMNS, 4)))
    heights = tuple(map(tuple, np.maximum(np.concatenate(blocks), 0).tolist()))
    return Stacks(heights, "ACGU" if rna else "ACGT", scale, gap, gap_label(motif.sites) if gap else "")


def gap_label(sites: Sequence[Site]) -> str:
    """The gaps that a dyad's sites have, such as "n11" or "n21–24"."""
    gaps = [site.gap for site in sites if site.gap is not None]
    if not gaps:
        return "gap"
    return f"n{min(gaps)}" if min(gaps) == max(gaps) else f"n{min(gaps)}–{max(gaps)}"


def spelling(motif: Motif, rna: bool = False) -> str:
    """The consensus as people write it: a dyad as CGG-n11-CCG, and RNA with U."""
    return joined_parts(motif, lambda part: part.consensus.replace("T", "U" if rna else "T"))


def joined_parts(motif: Motif, written: Callable[[Motif], str]) -> str:
    """Each part as `written`, with a dyad's gap between them."""
    return f"-{gap_label(motif.sites)}-".join(map(written, motif.parts or (motif,)))
