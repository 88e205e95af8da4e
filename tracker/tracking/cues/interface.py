"""What every cue offers.

A `Cue` knows one thing about the target's look. Shown a view of a new frame, it gives a `Reading`,
which scores any pose near there. A particle's score is the sum over the cues.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

from tracker.base.arrays import Array, Image
from tracker.base.lazy import lazy
from tracker.tracking.estimate import Estimate
from tracker.tracking.imaging.examples import Example, first_examples
from tracker.tracking.imaging.view import View, Views
from tracker.tracking.settings import AdaptiveSettings

Scorer = Callable[[Array], Array]
"""From poses (count, 5) to their scores (count,)."""


@dataclass(frozen=True)
class FirstSight:
    """What a cue is built from."""

    view: View  # at the user's box
    in_colour: bool
    mask: Array | None = None  # the user's, of the whole frame

    @lazy
    def examples(self) -> list[Example]:
        """Variations on the first frame, with the network's features."""
        return first_examples(self.view)


class Reading(ABC):
    """One cue's opinion of one view."""

    @abstractmethod
    def scores(self, poses: Array) -> Array:
        """(count,) for poses (count, 5), already weighted. Higher is better."""

    def measure(self, pose: Array) -> dict[str, float]:
        """What this cue measures of the pose, by the names that the confidence uses."""
        return {}

    def scorer(self, near: Array) -> Scorer | None:
        """`scores` for a swarm about that pose, or None if they would all be zero.

        It is called in every round, so at best it is a kernel with its other arguments bound.
        """
        return self.scores

    def response_map(self) -> Array | None:
        """(MAP_SIDE, MAP_SIDE) on the view's grid, if this cue can say where the target went."""
        return None


class Cue(ABC):
    """One term of the likelihood. It must be possible to pickle it."""

    costly: ClassVar[bool] = False
    """Whether it runs the network. On an easy frame its last reading is used again."""

    remembers_one_frame: ClassVar[bool] = False
    """Whether it only compares a frame with the last, and so must hear of each at any learning rate."""

    @abstractmethod
    def __init__(self, first: FirstSight, settings: AdaptiveSettings) -> None: ...

    def prepare(self, views: Views, pose: Array | None, is_cut: bool) -> Array | None:
        """Once a frame, before any reading, given the pose that is expected. It may propose one."""
        return None

    def review(self, estimate: Estimate) -> Estimate:
        """Once a frame, at its end. It may add to the estimate."""
        return estimate

    @abstractmethod
    def read(self, view: View) -> Reading:
        """Look at a view, and change nothing: most views are of places where the target is not."""

    @abstractmethod
    def learn(self, reading: Any, pose: Array) -> None:
        """The target was at `pose` in the view of one of this cue's own readings."""

    def promise(self, image: Image, centers: Array, size: Array) -> Array | float:
        """How much boxes of `size` at centers (count, 2) deserve a look, in a search of the frame.

        It is a factor above zero, and must cost far less than a reading.
        """
        return 1.0
