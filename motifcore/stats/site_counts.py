"""DNA in which sites are counted: by strand, and by zone along the sequences."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from motifcore.kernels.arrays import BitWords, Bools, Codes, Floats, Ints
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.profile_scan import hits_in, pairs_of
from motifcore.kernels.word_scan import letter_rows, room_of, word_matches
from motifcore.model.alphabet import UNKNOWN
from motifcore.stats.composition import Composition, Detail, composition_of

EITHER, FORWARD, REVERSE = range(3)  # the rows of a table of counts
_MOST_ZONES, _SHORTEST_ZONE = 8, 12
_FEWEST_PIECES = 5  # with fewer, the third fullest is no typical one


def zone_count(lengths: Ints) -> int:
    return int(np.clip(np.median(lengths) // _SHORTEST_ZONE, 1, _MOST_ZONES))


@lean_kernel
def _fill_zones(offsets: Ints, starts: Ints, lengths: Ints, count: int, zones: Codes) -> None:
    for piece in range(len(starts)):
        step = count / max(lengths[piece], 1)
        first, middle = np.uint64(offsets[piece]), starts[piece] + 0.5
        for at in range(offsets[piece + 1] - offsets[piece]):
            zones[first + np.uint64(at)] = int((at + middle) * step)


def zones_of(offsets: Ints, starts: Ints, lengths: Ints, count: int) -> Codes:
    """The zone of each base, for pieces that begin at `starts` of sequences of those `lengths`."""
    zones = np.zeros(offsets[-1], np.uint8)
    _fill_zones(offsets, starts, lengths, count, zones)
    return zones


def without_followers(keys: Ints, apart: int) -> Ints:
    """The sites, given in order, that start at least that far after the one before."""
    return keys[np.diff(keys >> 1, prepend=-apart) >= apart]


@lean_kernel
def _count_sites(
    keys: Ints, middle: int, zones: Codes, offsets: Ints, apart: int, most: int, held: Ints, counts: Floats
) -> None:
    """`held[piece]` counts all of a piece's independent sites, and `counts` only the first `most`."""
    piece = either = forward = reverse = 0  # the starts from which each row may count again
    for key in keys:
        start = key >> 1
        while offsets[piece + 1] <= start:
            piece += 1
        zone, clear = zones[start + middle], min(start + apart, offsets[piece + 1])
        if start >= either:
            held[piece], either = held[piece] + 1, clear
            counts[EITHER, zone] += held[piece] <= most
        if start >= (reverse if key & 1 else forward):
            forward, reverse = (forward, clear) if key & 1 else (clear, reverse)
            counts[FORWARD + (key & 1), zone] += held[piece] <= most


@lean_kernel
def _read_sites(codes: Codes, offsets: Ints, keys: Ints, pieces: Ints, margin: int, letters: Codes) -> None:
    size = letters.shape[1]
    for site in range(len(keys)):
        first, reverse = (keys[site] >> 1) - margin, keys[site] & 1
        for at in range(max(first, offsets[pieces[site]]), min(first + size, offsets[pieces[site] + 1])):
            if codes[at] != UNKNOWN:
                letters[site, first + size - 1 - at if reverse else at - first] = codes[at] ^ 3 * reverse


def site_letters(codes: Codes, offsets: Ints, keys: Ints, width: int, margin: int = 0) -> Codes:
    """A row of codes per site, read in its direction. Beyond its sequence, a margin is unknown."""
    letters = np.full((len(keys), width + 2 * margin), UNKNOWN, np.uint8)
    pieces = offsets[1:-1].searchsorted(keys >> 1, "right")
    _read_sites(codes, offsets, np.ascontiguousarray(keys), pieces, margin, letters)
    return letters


@dataclass(frozen=True, eq=False)
class CountedDna:
    """Sequences end to end. Bases that must not count, such as second copies, are unknown in `codes`.

    A site is a key: twice its start, plus one on the reverse strand. Its zone is that of its middle base.
    """

    codes: Codes
    offsets: Ints
    zones: Codes
    zone_count: int
    composition: Composition
    _windows: dict[int, Floats] = field(default_factory=dict, init=False)
    _heads: dict[int, "CountedDna"] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, codes: Codes, offsets: Ints, zones: Codes, zone_count: int, detail: Detail) -> "CountedDna":
        return cls(
            codes, offsets, zones, zone_count, composition_of(codes, offsets, zones, zone_count, detail)
        )

    def without(self, hidden: Ints | Bools) -> "CountedDna":
        """With the bases at these indices, or under this mask, unknown."""
        codes = self.codes.copy()
        codes[hidden] = UNKNOWN
        return replace(self, codes=codes)

    def head(self, bases: int) -> "CountedDna":
        """The first sequences, up to about that many bases."""
        count = int(np.searchsorted(self.offsets, bases))
        if count >= len(self.offsets) - 1:
            return self
        if count not in self._heads:
            end = self.offsets[count]
            self._heads[count] = replace(
                self, codes=self.codes[:end], offsets=self.offsets[: count + 1], zones=self.zones[:end]
            )
        return self._heads[count]

    @cached_property
    def room(self) -> Codes:
        return room_of(self.codes, self.offsets)

    @cached_property
    def _rows(self) -> BitWords:
        return letter_rows(self.codes)

    @cached_property
    def _zone_runs(self) -> tuple[Ints, ...]:
        """Runs of known bases in one zone: their zone, their ends, and the ends of their known stretch."""
        known = self.room > 0
        opens = known.copy()
        opens[1:] &= self.room[:-1] <= 1
        firsts, lasts = np.flatnonzero(opens), np.flatnonzero(self.room == 1) + 1
        opens[1:] |= known[1:] & (self.zones[1:] != self.zones[:-1])
        starts = np.flatnonzero(opens)
        around = np.searchsorted(firsts, starts, "right") - 1
        ends = np.minimum(np.append(starts[1:], len(known)), lasts[around])
        return self.zones[starts], starts, ends, firsts[around], lasts[around]

    def windows(self, width: int) -> Floats:
        """How many windows of that width each zone has."""
        if width not in self._windows:
            zone, start, end, first, last = self._zone_runs
            middles = np.minimum(end, last - width // 2) - np.maximum(start, first + (width - 1) // 2)
            self._windows[width] = np.bincount(zone, np.maximum(middles, 0), self.zone_count).astype(float)
        return self._windows[width]

    def matches(
        self, sets: Codes, both_strands: bool, mismatch: bool = False, end: int | None = None
    ) -> Ints:
        """Those that start before `end`."""
        return word_matches(self._rows, self.room[:end], sets, both_strands, mismatch)

    @cached_property
    def pairs(self) -> Codes:
        return pairs_of(self.codes)

    def hits(self, weights: Floats, least: float, both_strands: bool) -> tuple[Ints, Floats]:
        """The keys, in order, and the scores of the windows that reach `least`."""
        return hits_in(self.pairs, self.room, weights, least, both_strands)

    def piece_of(self, keys: Ints) -> Ints:
        return np.searchsorted(self.offsets, keys >> 1, "right") - 1

    def count(self, keys: Ints, width: int, apart: int, spare: int | None = None) -> Floats:
        """[strand, zone]: the sites, given in order, that do not closely follow a counted one.

        With `spare`, no piece counts more than so many sites beyond what the third fullest has. Otherwise one
        tandem array would pass for many genes.
        """

        def counted(most: int) -> tuple[Floats, Ints]:
            counts, held = np.zeros((3, self.zone_count)), np.zeros(len(self.offsets) - 1, np.int64)
            _count_sites(
                keys, (width - 1) // 2, self.zones, self.offsets, max(apart, width), most, held, counts
            )
            return counts, held

        counts, held = counted(len(keys))
        if spare is None or len(held) < _FEWEST_PIECES:
            return counts
        held.sort()
        return counts if held[-1] <= held[-3] + spare else counted(held[-3] + spare)[0]

    def letters(self, keys: Ints, width: int, margin: int = 0) -> Codes:
        return site_letters(self.codes, self.offsets, keys, width, margin)
