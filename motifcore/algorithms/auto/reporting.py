"""From the winning contenders to motifs, with their sites in the whole sample."""

from copy import copy
from dataclasses import replace

import numpy as np

from motifcore.algorithms.auto.contenders import Contender, apart
from motifcore.algorithms.auto.profiles import Fitter
from motifcore.algorithms.auto.shapes import PALINDROME, PLAIN
from motifcore.algorithms.auto.spacers import BOX, Partner
from motifcore.algorithms.auto.subtle_words import WordFitter
from motifcore.algorithms.auto.text import Text
from motifcore.algorithms.dyad.shared.pairs_to_motif import dyad_motif
from motifcore.kernels.arrays import Ints
from motifcore.kernels.word_scan import word_of
from motifcore.model.alphabet import reverse_complement
from motifcore.model.details import MotifDetails
from motifcore.model.motif import Motif
from motifcore.model.settings import Span
from motifcore.stats.contrast import Prepared
from motifcore.stats.evidence import SIGNIFICANT, e_value
from motifcore.stats.repeat_families import is_repeat_family
from motifcore.stats.verdict import verdict

_ALIKE = 0.65  # the likeness of its halves from which a motif is called symmetric


class Finding:
    """A motif that won a round, and its sites as they are gathered, batch by batch."""

    def __init__(self, winner: Contender, fitter: Fitter, prepared: Prepared) -> None:
        self.winner, self.width, self._fitter, self._prepared = winner, winner.width, fitter, prepared
        self.keys = winner.keys
        self.repeat_family = is_repeat_family(
            prepared, winner.keys, winner.width, fitter.background.frequencies
        )

    @property
    def rank(self) -> tuple[int, float]:
        """Significant motifs, then significant repeat families, then chance motifs, then chance families."""
        return 2 * (e_value(self.winner.evidence) > SIGNIFICANT) + self.repeat_family, -self.winner.evidence

    @property
    def covered(self) -> Ints:
        """The bases of its sites so far, second boxes included."""
        bases = Text.covered(self.keys, self.width).ravel()
        if partner := self.winner.partner:
            return np.concatenate((bases, Text.covered(self._pairs(partner)[1], BOX).ravel()))
        return bases

    def add_from(self, text: Text, offset: int, only: np.ndarray | None = None) -> Text:
        """Add the sites of a text that it was not fitted to, or those that touch the mask `only`.

        Return `text` without the motif's sites.
        """
        keys = self._look_in(text)
        keys = keys if only is None else keys[only[text.covered(keys, self.width)].any(axis=1)]
        self.keys = np.union1d(self.keys, keys + 2 * offset)
        own = self.keys[(self.keys >= 2 * offset) & (self.keys < 2 * (offset + len(text)))]
        return text.without(text.covered(own - 2 * offset, self.width))

    def _look_in(self, text: Text) -> Ints:
        candidate = self.winner.candidate
        if self.winner.partner and self.winner.partner.fitted_together:
            return self.keys[:0]
        if self.winner.sets is not None:
            return apart(text.matches(self.winner.sets), self.width)
        if not candidate.word:
            return replace(self._fitter, text=text).fit(candidate, 1).likely
        keys, distances = WordFitter(text, Span(self.width, self.width)).closest(candidate.word)
        return keys[distances <= (candidate.mismatches or 0)]

    def _pairs(self, partner: Partner) -> tuple[Ints, Ints]:
        return partner.pairs(self._prepared.whole, self.keys, self.width)

    def with_first_sites(self, most: int) -> "Finding":
        """The pieces are in random order, so the first sites are a fair share."""
        shorter = copy(self)
        shorter.keys = self.keys[:most]
        return shorter

    def motif(self, caveat: str = "") -> Motif:
        """The motif, read along the strand that most of its sites are on."""
        pieces, winner = self._prepared.pieces, self.winner
        turned = self._prepared.contrast.both_strands and 2 * int(
            np.count_nonzero((self.keys & 1) != pieces.flipped)
        ) > len(self.keys)
        if winner.partner:
            motif = self._dyad(winner.partner, turned)
        else:
            frequencies = self._fitter.background.frequencies
            bits = (self._fitter.weights(winner.candidate) - np.log(frequencies)) / np.log(2)
            scores = bits[np.arange(self.width), self._prepared.whole.letters(self.keys, self.width)].sum(
                axis=1
            )
            word = reverse_complement(winner.candidate.word) if turned else winner.candidate.word
            motif = Motif.from_sites(pieces.sites(self.keys ^ turned, self.width, scores.round(2)), word)
        judgement = winner.judgement._replace(
            second_box=winner.partner is not None, repeat_family=self.repeat_family
        )
        return replace(
            motif,
            score=round(winner.evidence, 3),
            e_value=e_value(winner.evidence),
            verdict=verdict(judgement, motif, self._prepared, caveat),
            details=self._details(turned),
        )

    def _dyad(self, partner: Partner, turned: bool) -> Motif:
        pieces, (keys, boxes) = self._prepared.pieces, self._pairs(partner)
        order = -1 if partner.before != turned else 1
        found = {
            (pieces.site(key, self.width), pieces.site(box, BOX))[::order]
            for key, box in zip((keys ^ turned).tolist(), (boxes ^ turned).tolist(), strict=True)
        }
        pairs = sorted(
            found, key=lambda pair: (pieces.sample.index[pair[0].sequence], pair[0].start, pair[1].start)
        )
        first, second = (Motif.from_sites(sites).consensus for sites in zip(*pairs, strict=True))
        return dyad_motif(pieces.sample, first, second, ((one, other) for one, other in pairs))

    def _details(self, turned: bool) -> MotifDetails:
        candidate, sets = self.winner.candidate, self.winner.sets
        details: MotifDetails = {"repeat_family": True} if self.repeat_family else {}
        if sets is not None:
            word = word_of(sets)
            return details | {
                "model": "word",
                "mismatches": 0,
                "pattern": reverse_complement(word) if turned else word,
            }
        if candidate.mismatches is not None:
            return details | {"model": "word", "mismatches": candidate.mismatches}
        tie, matrix = candidate.shape.tie, candidate.matrix - 0.25
        one, other = (matrix, matrix[::-1, ::-1]) if tie <= PALINDROME else (matrix[tie:], matrix[:-tie])
        if 2 * (one * other).sum() < _ALIKE * (one**2 + other**2).sum():  # only some of its columns are tied
            tie = PLAIN
        if tie in (PLAIN, PALINDROME):
            return details | {"model": "profile", "symmetry": "palindrome" if tie == PALINDROME else "none"}
        return details | {"model": "profile", "symmetry": "direct repeat", "period": tie}
