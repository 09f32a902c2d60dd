"""In what share of the sample a motif is, and in what share of the control it would be found as well."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from motifcore.algorithms.dyad.shared.pairs_to_motif import in_order
from motifcore.kernels.arrays import Codes, Floats, Ints
from motifcore.kernels.profile_scan import hits_in, pairs_of
from motifcore.kernels.word_scan import room_of, sets_of
from motifcore.model.alphabet import encode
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


def _weakest_site(motif: Motif, weights: Floats) -> float:
    """The lowest score of a listed site. `weights` may have a gap of any size."""
    first = motif.parts[0].length if motif.parts else len(weights)
    columns = np.r_[:first, len(weights) - sum(part.length for part in motif.parts[1:]) : len(weights)]
    texts = ["".join(part.text for part in site.parts or (site,)) for site in motif.sites]
    if any(len(text) != len(columns) for text in texts):  # a site with an indel has no score
        return -np.inf
    return float(weights[columns, encode("".join(texts)).reshape(-1, len(columns)) & 3].sum(axis=1).min())


class _Scanned(NamedTuple):
    """A sample as `hits_in` takes it, and where each of its sequences ends."""

    pairs: Codes
    room: Codes
    ends: Ints

    @classmethod
    def of(cls, sample: Sample) -> "_Scanned":
        return cls(pairs_of(sample.codes), room_of(sample.codes, sample.offsets), sample.offsets[1:])

    def best_scores(self, spacings: list[Floats], least: float, both_strands: bool) -> Floats:
        """Of each sequence, or -inf where it is below `least`."""
        best = np.full(len(self.ends), -np.inf)
        for weights in spacings:
            keys, scores = hits_in(self.pairs, self.room, weights, least, both_strands)
            np.maximum.at(best, self.ends.searchsorted(keys >> 1, "right"), scores.astype(float))
        return best


# Kept for the next search, as the same promoters are the control of every gene list.
_CONTROLS: WeakKeyDictionary[Sample, _Scanned] = WeakKeyDictionary()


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
    if others not in _CONTROLS:
        _CONTROLS[others] = _Scanned.of(others)
    scanned = _Scanned.of(sample)
    for at in chosen:
        motif = motifs[at]
        spacings = _weights(motif, sample.composition)
        weakest = _weakest_site(motif, spacings[0]) - _ROUNDING
        ours = scanned.best_scores(spacings, weakest, both_strands)
        least = max(np.sort(ours)[-len({site.sequence for site in motif.sites})] - _ROUNDING, weakest)
        theirs = _CONTROLS[others].best_scores(spacings, least, both_strands)
        share = Share(
            with_site=int(np.count_nonzero(ours > least)),
            sequences=len(sample),
            controls_with_site=int(np.isfinite(theirs).sum()),
            controls=len(others),
            against=against,
        )
        measured[at] = replace(motif, details={**motif.details, "share": share})
    return tuple(measured)


def _is_scannable(motif: Motif) -> bool:
    """A scan reads a dyad's parts in their order on one strand, and no wider than a motif can be."""
    plain = all(in_order(site) for site in motif.sites if site.parts)
    return plain and max(site.end - site.start for site in motif.sites) <= MAX_MOTIF_LENGTH
