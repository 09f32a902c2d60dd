"""The sample as `auto` reads it: pieces in a standard order and orientation, with each base's surprise."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from motifcore.kernels.arrays import Codes, Ints
from motifcore.kernels.compiler import lean_kernel
from motifcore.kernels.profile_scan import pairs_of
from motifcore.kernels.word_scan import letter_rows, room_of, word_matches
from motifcore.model.alphabet import UNKNOWN
from motifcore.model.sample import Sample, numbered
from motifcore.stats.background import Background
from motifcore.stats.null_model import Surprises, surprises
from motifcore.stats.pieces import texts_of
from motifcore.stats.site_counts import site_letters

_CACHED_BASES = 300_000


@lean_kernel
def _lay_out(codes: Any, offsets: Any, running: Any, width: int, baseline: Any, windows: Any) -> None:
    for piece in range(len(windows)):
        known = count = 0
        for end in range(np.uint64(offsets[piece]), np.uint64(offsets[piece + 1])):
            known = known + 1 if codes[end] != UNKNOWN else 0
            if known >= width:
                start = np.uint64(np.int64(end) + 1 - width)
                baseline[start] = running[end + np.uint64(1)] - running[start]
                count += 1
        windows[piece] = count


@dataclass(frozen=True, eq=False)
class Text:
    """Pieces end to end. Bases that the search must not use are unknown in `codes`."""

    codes: Codes
    offsets: Ints
    surprise: Surprises
    both_strands: bool
    _source: "Text | None" = None  # the whole text that this was made from
    _layouts: dict[int, Any] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, codes: Codes, offsets: Ints, background: Background, both: bool) -> "Text":
        return cls(codes, offsets, surprises(codes, offsets, background), both)

    @classmethod
    def joined(cls, texts: list["Text"]) -> "Text":
        lengths = np.concatenate([[0], *(np.diff(text.offsets) for text in texts)])
        surprise = Surprises(*map(np.concatenate, zip(*(text.surprise for text in texts), strict=True)))
        codes = np.concatenate([text.codes for text in texts])
        return cls(codes, np.cumsum(lengths), surprise, texts[0].both_strands)

    def __len__(self) -> int:
        return len(self.codes)

    def head(self, bases: int) -> "Text":
        """The first pieces, up to about that many bases."""
        pieces = int(np.searchsorted(self.offsets, bases))
        if pieces >= len(self.offsets) - 1:
            return self
        end = self.offsets[pieces]
        surprise = Surprises(*(row[:end] for row in self.surprise))
        return Text(
            self.codes[:end], self.offsets[: pieces + 1], surprise, self.both_strands, self._source or self
        )

    def without(self, hidden: Any) -> "Text":
        """With the bases at these indices, or under this mask, unknown."""
        codes = self.codes.copy()
        codes[hidden] = UNKNOWN
        return replace(self, codes=codes, _source=self._source or self)

    @cached_property
    def sample(self) -> Sample:
        return numbered(texts_of(self.codes, self.offsets))

    @cached_property
    def _pairs(self) -> Codes:
        return pairs_of(self.codes)

    @cached_property
    def _totals(self) -> Surprises:
        """Of the bases before each index. Cutting a text short or hiding bases does not change them."""
        if self._source is not None:
            return self._source._totals
        return Surprises(*(np.concatenate(([0.0], np.cumsum(row))) for row in self.surprise))

    @cached_property
    def _hint_totals(self) -> NDArray[np.float64]:
        return (
            self._source._hint_totals
            if self._source is not None
            else self._totals.unaided - self._totals.full
        )

    def window_surprises(self, keys: Ints, width: int) -> Surprises:
        starts = keys >> 1
        return Surprises(*(totals[starts + width] - totals[starts] for totals in self._totals))

    def hints(self, keys: Ints, width: int) -> NDArray[np.float64]:
        """How much less surprising the Markov chain makes each window."""
        starts = keys >> 1
        return self._hint_totals[width:].take(starts) - self._hint_totals.take(starts)

    def layout(self, width: int) -> tuple[Any, ...]:
        """What the profile scan takes, with unaided surprises as its baseline; then windows per piece."""
        if (layout := self._layouts.get(width)) is None:
            pairs, running = self._pairs, self._totals.unaided
            baseline, windows = np.full(len(pairs), -np.inf, np.float32), np.zeros(len(self.offsets) - 1)
            _lay_out(self.codes, self.offsets, running, width, baseline, windows)
            if len(self) > _CACHED_BASES:
                self._layouts.clear()
            layout = self._layouts[width] = pairs, baseline, self.offsets, windows
        return layout

    def matches(self, sets: Codes) -> Ints:
        """The keys of the windows that match a degenerate word."""
        room = room_of(self.codes, self.offsets)
        return word_matches(letter_rows(self.codes), room, sets, self.both_strands)

    @staticmethod
    def covered(keys: Ints, width: int) -> Ints:
        """The indices of the bases of each window."""
        return (keys >> 1)[:, None] + np.arange(width)

    def piece_of(self, starts: Ints) -> Ints:
        return np.searchsorted(self.offsets, starts, side="right") - 1

    def letters(self, keys: Ints, width: int, margin: int = 0) -> Codes:
        return site_letters(self.codes, self.offsets, keys, width, margin)

    def frames(
        self, keys: Ints, width: int, margin: int = 0, unaided: bool = True
    ) -> tuple[Codes, NDArray[np.float64]]:
        """The `letters` of windows and their margins, and the surprises of those that are known."""
        letters, steps = self.letters(keys, width, margin), np.arange(-margin, width + margin)
        places = (keys >> 1)[:, None] + np.array((steps, steps[::-1])).take(keys & 1, axis=0)
        surprise = self.surprise.unaided if unaided else self.surprise.full
        return letters, surprise.take(places, mode="clip") * (letters != UNKNOWN)
