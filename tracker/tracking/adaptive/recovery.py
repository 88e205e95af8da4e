"""Getting a target back: what is remembered while all is well, and when to search."""

import copy

import numpy as np

from tracker.base.arrays import Array, Image
from tracker.swarm.problem import Optimiser, Population
from tracker.tracking.adaptive.candidates import Examiner
from tracker.tracking.adaptive.judges import log_odds
from tracker.tracking.adaptive.presence import Presence
from tracker.tracking.adaptive.recollection import Recollection
from tracker.tracking.adaptive.search import Find, Search, SearchEffort
from tracker.tracking.identity.company import Company
from tracker.tracking.identity.places import Place
from tracker.tracking.mixture.scout import Scout
from tracker.tracking.settings import AdaptiveSettings

_RECOLLECT_EVERY = 12  # frames
_FALTERING_BELOW = 0.7  # a continuity that may come before a loss; frames are then kept more often
_VERIFIED_AFTER = 10  # frames in a row that are tracked
_PROBATION = 40  # frames for which the search goes on after a weak find
_PROBATION_EVERY = 2  # frames between its looks
# These four are log odds.
_RETURN_ODDS = -3.0  # that prove a match at the last place
_STRANGE_RETURN_ODDS = 0.0  # the same, in a strange scene
_STRANGE_SCENE_COST = 1.2  # added there to those that a find needs
_STRONG_FIND = 3.0  # over those needed


class Recovery:
    """It hears of every frame, and runs a search while the target is lost or in doubt.

    A weak find is on probation: the search goes on, in case the target shows up after all.
    """

    def __init__(
        self, settings: AdaptiveSettings, effort: SearchEffort, optimiser: Optimiser | None
    ) -> None:
        self._settings = settings
        self._effort = effort
        self._optimiser = optimiser
        self._recollection: Recollection | None = None
        self._recollection_age = 0
        self._verified: Examiner | None = None  # the cues from before the present doubt
        self._tracked_for = 0
        self._after_cut = False  # until the target has been verified again
        self._probation = 0  # frames left
        self._search: Search | None = None
        self._barred: list[Array] = []  # poses of things that the next search must not take

    @property
    def swarm(self) -> Population | None:
        """The places (1, members, 2) that the search's swarm has come to, if there is a search."""
        return self._search.scout.swarm if self._search else None

    @property
    def is_settled(self) -> bool:
        """Whether the target has been tracked on more than the one frame since the last search."""
        return self._tracked_for > 1

    def bar(self, pose: Array) -> None:
        self._barred.append(pose)
        self._search = None

    def note_tracked(self, image: Image, places: list[Place], continuity: float) -> None:
        """The target is surely at one of the places, and others that are followed are at the rest."""
        self._tracked_for += 1
        if self._tracked_for >= _VERIFIED_AFTER:
            self._verified = None
            self._barred = []
            self._after_cut = False
        self._recollection_age += 1 if continuity > _FALTERING_BELOW else 3
        due = self._recollection is None or (
            self.is_settled and self._recollection_age >= _RECOLLECT_EVERY
        )
        if self._settings.redetect and due:
            self._recollection = Recollection(image.copy(), places)
            self._recollection_age = 0

    def cross_cut(self, image: Image) -> Array | None:
        """Start afresh in a new scene. The (x, y) of the target's surroundings, if they are in it."""
        self._barred = []
        self._search = None
        self._after_cut = True
        return self._recollection.place_in(image) if self._recollection else None

    def proof_needed(self, image: Image) -> float:
        """The log odds that a match at the last place must have, after a cut or a long loss."""
        return _STRANGE_RETURN_ODDS if self._is_strange(image) else _RETURN_ODDS

    def look_elsewhere(
        self,
        image: Image,
        last: Array,
        cues: Examiner,
        presence: Presence,
        company: Company,
        rng: np.random.Generator,
    ) -> Find | None:
        """The target, if a search has just found it. It was last at the pose `last`."""
        self._probation = max(0, self._probation - 1)
        if not (self._settings.redetect and (presence.worth_searching or self._probation)):
            self._search = None
            return None
        self._tracked_for = 0
        if self._verified is None:
            self._verified = Examiner(cues.appearance.copy(), copy.copy(cues.judge))
        if self._search is None:
            reach = self._effort.reach * cues.appearance.geometry.extent(last)
            frame_size = np.array(image.shape[1::-1], float)
            scout = Scout(frame_size, reach, self._optimiser, self._settings.particles)
            self._search = Search(self._verified, cues, company, self._recollection, scout)
            for pose in self._barred:
                self._search.bar(pose)

        looks = self._looks_due(self._search, presence.lost)
        needed = log_odds(self._settings.regain_above)
        if self._is_strange(image):
            needed += _STRANGE_SCENE_COST
        find = self._search.step(image, last, presence.lost, needed, looks, rng)
        self._barred = self._search.cleared
        if find:
            self._search = None
            self._verified = None
            find = find._replace(is_correction=self._probation > 0)
            self._probation = _PROBATION if find.odds < needed + _STRONG_FIND else 0
        return find

    def _looks_due(self, search: Search, lost: bool) -> int:
        if lost:
            return self._effort.looks_while_lost
        every = _PROBATION_EVERY if self._probation else self._effort.frames_between_checks
        return 1 if search.frames % every == 0 else 0

    def _is_strange(self, image: Image) -> bool:
        """Whether a cut has led to another place, where the target is less likely to be at all."""
        if not self._after_cut:
            return False
        return not (self._recollection and self._recollection.has_colours_of(image))
