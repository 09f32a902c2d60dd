"""The rounds of `auto`: find the motif with the most evidence, hide its sites, and look again."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from motifcore.algorithms.auto.contenders import (
    Contender,
    likeness,
    of_profile,
    of_two_boxes,
    of_word,
    with_partner,
)
from motifcore.algorithms.auto.profile_pool import FOR_A_SECOND, THOROUGH, ProfilePool
from motifcore.algorithms.auto.profiles import Candidate, Fitter
from motifcore.algorithms.auto.text import Text
from motifcore.algorithms.auto.two_boxes import best_two_boxes
from motifcore.algorithms.auto.word_search import WordSearch
from motifcore.algorithms.run import Run
from motifcore.kernels.arrays import Ints
from motifcore.model.settings import Span
from motifcore.stats.evidence import FEWEST_SITES, SIGNIFICANT, e_value
from motifcore.stats.significance import PROFILE_CALIBRATION, SignificanceTest

_PLAIN_TO_SEE = 20.0  # nats: beside this much evidence, a subtle motif would hardly come first
_BEATS_THE_CONTROL = 7.0  # less will do with a control, as a subtle motif has to beat that too
_WEAK_SEEDS = 30  # in a small sample, fitting one takes a millisecond
_RECOUNTED_BASES = 2_000_000  # a larger sample is counted only once
_TWO_BOXES_WIDE = 22  # two turns of the helix
_WORD_FINALISTS = 4
_GOOD_ENOUGH = 4.0  # a profile this close behind its core word describes the motif better than the word


class Discovery:
    """Profiles are fitted to the first part of a large sample, and words are counted in all of it."""

    def __init__(self, fitter: Fitter, test: SignificanceTest, widths: Span, join: bool, run: Run) -> None:
        self.test, self.widths, self.run, self._join = test, widths, run, join
        self.profiles, self.words = ProfilePool(fitter, widths, run), WordSearch(widths.high, run)
        self._first_round, self._with_control = True, bool(test.contrast.control)
        self._tried_windows = False
        self._enough = _BEATS_THE_CONTROL if self._with_control else _PLAIN_TO_SEE
        self._places: WeakKeyDictionary[Candidate, float] = WeakKeyDictionary()

    @property
    def seeds(self) -> int:
        return self.profiles.seeds + self.words.tried

    @property
    def leader(self) -> Contender | None:
        """Something to show before the first round ends."""
        return of_profile(self.test, self.profiles.pool[0]) if self.profiles.pool else None

    def best(self) -> Contender | None:
        """The best motif in what is left of the sample. After a Stop, only the first round guesses one."""
        self.words.update(self.test.contrast, climb=not self.profiles.down_to_chance)
        if not self._first_round and self.run.should_stop():
            return None
        self.profiles.seed_from_words(self._word_seeds())
        first, self._first_round = self._first_round, False
        self._try_more_windows(first)
        contenders = self._with_words(self._judged(self.profiles.finalists(self._placed)))
        look_harder = first and max((each.evidence for each in contenders), default=0) < self._enough
        if look_harder and self.profiles.branch():
            contenders = self._with_words(self._judged(self.profiles.finalists(self._placed)))
        contenders += self._judged(self.profiles.subtle_words())
        leader = max(contenders, key=lambda each: each.merit, default=None)
        if not (leader and self._join) or self.profiles.down_to_chance or self.run.should_stop():
            return leader
        pairs = self._two_boxes(leader, look_harder) if first else []
        return max([with_partner(self.test, leader), *pairs], key=lambda each: each.merit)

    def _try_more_windows(self, first: bool) -> None:
        """Once, in the first round in which nothing stands out. A profile has yet to face the control.

        In a large sample, a motif that beats a control or follows a strong one has words that show.
        """
        worth_it = self.profiles.is_small or (first and not self._with_control)
        if self._tried_windows or not worth_it:
            return
        found = [self.test.by_word(word).evidence for word in self.words.words[:1]]
        if not self._with_control:
            found += [each.evidence + PROFILE_CALIBRATION for each in self.profiles.pool[:1]]
        if max(found, default=0) < self._enough:
            self._tried_windows = True
            for _ in self.profiles.seed_from_windows(THOROUGH if first else FOR_A_SECOND):
                pass

    def _word_seeds(self) -> list[str]:
        """In a small sample, a motif too weak to count as a word may still grow from one into a profile."""
        if self._first_round and self.profiles.is_small:
            return [*map(str, self.words.words), *self.words.unclimbed(_WEAK_SEEDS)]
        return [str(word) for word in self.words.words[:_WORD_FINALISTS]]

    def _two_boxes(self, leader: Contender, look_harder: bool) -> list[Contender]:
        """A box too weak to win alone may win as one of two. And a wide profile may be two boxes, blurred."""
        if leader.evidence >= _PLAIN_TO_SEE and leader.width < _TWO_BOXES_WIDE:
            return []
        words = (of_word(self.test, word, self.widths) for word in self.words.words[:_WORD_FINALISTS])
        joined = [each for word in words if (each := with_partner(self.test, word)).partner]
        if look_harder and (boxes := best_two_boxes(self.profiles.whole.text, self.test.frequencies)):
            joined.append(of_two_boxes(self.test, boxes))
        return joined

    def _placed(self, candidate: Candidate) -> float:
        """Its evidence, with what the places of its sites add."""
        if candidate not in self._places:
            self._places[candidate] = self.test.position_evidence(candidate.likely, candidate.shape.width)
        return candidate.evidence + self._places[candidate]

    def _judged(self, candidates: list[Candidate]) -> list[Contender]:
        """Of candidates given best first, those that could still win. Each costs a scan of the control."""
        judged: list[Contender] = []
        best = max(
            (self.test.by_word(word).evidence - _GOOD_ENOUGH for word in self.words.words), default=-np.inf
        )
        for candidate in candidates:
            if judged and self.run.should_stop():
                break
            if len(candidate.likely) >= FEWEST_SITES and (
                not judged or best < likeness(self.test, candidate)
            ):
                judged.append(of_profile(self.test, candidate))
                best = max(best, judged[-1].merit)
        return judged

    def _with_words(self, profiles: list[Contender]) -> list[Contender]:
        """A word lends its evidence to a good profile of the same motif, and otherwise stands by itself."""
        contenders = list(profiles)
        for word in self.words.words[: 1 if self.run.interrupted else _WORD_FINALISTS]:
            judgement = self.test.by_word(word)
            # The profiles have seen only the first part of a large sample.
            seen = word._replace(keys=word.keys[word.keys < 2 * len(self.profiles.whole.text)])
            for at, each in enumerate(profiles):
                alike = each.candidate.evidence + PROFILE_CALIBRATION
                good = max(alike, each.evidence) > min(judgement.evidence - _GOOD_ENOUGH, _PLAIN_TO_SEE)
                if good and self.test.describes(seen, each.keys, each.width):
                    if judgement.evidence > contenders[at].evidence:
                        contenders[at] = replace(each, judgement=judgement)
                    break
            else:
                contenders.append(of_word(self.test, word, self.widths))
        return [each for each in contenders if len(each.keys) >= FEWEST_SITES]

    def hide(self, found: Contender, covered: Ints) -> None:
        """Take the bases of a motif's sites out of the sample, with those of its less likely ones."""
        covered = np.sort(np.append(covered, Text.covered(found.candidate.sites(0.1), found.width)))
        self.test = replace(self.test, contrast=self.test.contrast.without(covered))
        self.profiles.hide(
            covered, down_to_chance=e_value(found.evidence) > SIGNIFICANT and not found.judgement.common
        )
        if found.evidence > _PLAIN_TO_SEE and len(self.test.whole.codes) <= _RECOUNTED_BASES:
            self.words.forget_counts()
