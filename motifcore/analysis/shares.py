"""In what share of the sample a motif is, and in what share of the control it would be found as well."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal
from weakref import WeakKeyDictionary

import numpy as np

from motifcore.algorithms.dyad.shared.pairs_to_motif import in_order
from motifcore.kernels.arrays import Codes, Floats
from motifcore.kernels.profile_scan import Scanner, hits_in, pairs_of
from motifcore.kernels.word_scan import room_of, sets_of
from motifcore.model.details import Share
from motifcore.model.limits import MAX_MOTIF_LENGTH
from motifcore.model.motif import Motif
from motifcore.model.sample import Sample, numbered
from motifcore.stats.contrast import same_lengths
from motifcore.stats.duplicate_regions import without_primers
from motifcore.stats.shuffle import shuffled

_MEASURED_MOTIFS = 20  # each costs a scan of the control
_MOST_BASES = 6_000_000  # of the control
_SHUFFLED_BASES, _MOST_SHUFFLES = 60_000, 200
_PSEUDOSITES = 2.0
_ROUNDING = 1e-3  # a scan adds in single precision
_LAID_OUT: WeakKeyDictionary[Sample, tuple[Codes, Codes]] = WeakKeyDictionary()


def _at_most(sequences: Sequence[str], bases: int) -> Sequence[str]:
    """Evenly spaced ones, with about that many bases."""
    return sequences[:: max(sum(map(len, sequences)) // bases, 1)]


def shuffles_of(sample: Sample, bases: int, word_length: int, seed: int = 0) -> Sample:
    """Shuffled copies of the sequences that keep their words of that length, with about that many bases."""
    copies = int(np.clip(bases // max(sample.bases, 1), 1, _MOST_SHUFFLES))
    return shuffled(numbered([*_at_most(sample.sequences, bases)] * copies), word_length, seed)


def _comparable(
    sample: Sample, control: Sample | None
) -> tuple[Sample, Literal["control", "stretches", "shuffles"]]:
    if control is None:
        return shuffles_of(
            without_primers(sample), max(_SHUFFLED_BASES, min(sample.bases, _MOST_BASES // 10)), 2
        ), "shuffles"
    sequences = _at_most(control.sequences, _MOST_BASES)
    if same_lengths(sample, control):
        return control if len(sequences) == len(control) else numbered(sequences), "control"
    text, length = "".join(sequences), max(sample.bases // len(sample), 1)
    return numbered(
        [text[at : at + length] for at in range(0, max(len(text) - length, 0) + 1, length)]
    ), "stretches"


def _weights(motif: Motif, shares: Floats) -> list[Floats]:
    """One matrix for each gap that its sites have. A degenerate word scores a point per letter."""
    if motif.details.get("model") == "word" and not motif.parts:
        word = motif.details.get("pattern", motif.consensus)
        return [(sets_of(word)[:, None] >> np.arange(4) & 1).astype(float)]
    sites = len(motif.sites)
    parts = [
        np.log((part.matrix * sites / shares + _PSEUDOSITES) / (sites + _PSEUDOSITES))
        for part in motif.parts or (motif,)
    ]
    if len(parts) == 1:
        return parts
    gaps = sorted({site.gap or 0 for site in motif.sites})
    return [np.concatenate((parts[0], np.zeros((gap, 4)), parts[1])) for gap in gaps]


def _best_scores(
    sample: Sample, spacings: list[Floats], scanner_of: Callable[[Sample, int], Scanner]
) -> Floats:
    best = np.full(len(sample), -np.inf)
    for weights in spacings:
        scanner = scanner_of(sample, len(weights))
        best[scanner.sequence] = np.maximum(best[scanner.sequence], scanner.best(weights.astype(float))[2])
    return best


def _laid_out(control: Sample) -> tuple[Codes, Codes]:
    """For `hits_in`. Kept for the next search, as the same promoters are the control of every gene list."""
    if control not in _LAID_OUT:
        _LAID_OUT[control] = pairs_of(control.codes), room_of(control.codes, control.offsets)
    return _LAID_OUT[control]


def with_shares(
    motifs: Sequence[Motif], sample: Sample, control: Sample | None, both_strands: bool
) -> tuple[Motif, ...]:
    """The first motifs get `details["share"]`.

    Both sides are scanned with one threshold: the score that as many sequences reach as have a listed site.
    """
    measured = list(motifs)
    chosen = [
        at for at, motif in enumerate(motifs[:_MEASURED_MOTIFS]) if motif.sites and _is_scannable(motif)
    ]
    if not chosen:
        return tuple(measured)
    others, against = _comparable(sample, control)
    scanner_of = lru_cache(maxsize=2)(partial(Scanner.of, both_strands=both_strands))
    pairs, room = _laid_out(others)
    for at in chosen:
        motif = motifs[at]
        spacings = _weights(motif, sample.composition)
        ours = _best_scores(sample, spacings, scanner_of)
        least = np.sort(ours)[-len({site.sequence for site in motif.sites})] - _ROUNDING
        theirs = np.concatenate([hits_in(pairs, room, each, least, both_strands)[0] for each in spacings])
        share = Share(
            with_site=int(np.count_nonzero(ours > least)),
            sequences=len(sample),
            controls_with_site=len(np.unique(np.searchsorted(others.offsets, theirs >> 1, "right"))),
            controls=len(others),
            against=against,
        )
        measured[at] = replace(motif, details={**motif.details, "share": share})
    return tuple(measured)


def _is_scannable(motif: Motif) -> bool:
    """A scan reads a dyad's parts in their order on one strand, and no wider than a motif can be."""
    plain = all(in_order(site) for site in motif.sites if site.parts)
    return plain and max(site.end - site.start for site in motif.sites) <= MAX_MOTIF_LENGTH
