"""The settings that made a result."""

from typing import Any, NamedTuple, Self

from pydantic import Field

from tracker.base.settings import Settings
from tracker.tracking.registry import PRESETS, TrackerSpec

_ALWAYS_GIVEN = ("preset", "seed", "step")


class Difference(NamedTuple):
    """One setting that has another value now. As text it reads "seed = 0, not 1"."""

    key: str
    then: Any
    now: Any
    by_user: bool  # otherwise a release has changed its default

    def __str__(self) -> str:
        return f"{self.key} = {self.then}, not {self.now}"


class Origin(Settings):
    """How one tracker was set up for one run."""

    settings: dict[str, Any]  # all of them, defaults included
    given: tuple[str, ...] = ()  # the keys that the user had set
    step: int | None = Field(None, ge=1)  # None in results from files that did not record it
    is_repair: bool = False
    """Whether they were for one stretch or for a scan, so that the setup's do not apply."""

    @classmethod
    def of(cls, spec: TrackerSpec, step: int, is_repair: bool = False) -> Self:
        given = tuple(sorted(spec.settings))
        return cls(settings=spec.describe(), given=given, step=step, is_repair=is_repair)

    @property
    def gives_outlines(self) -> bool:
        engine = PRESETS.get(str(self.settings.get("preset")))
        return bool(engine and engine.gives_outlines)

    @property
    def values(self) -> dict[str, Any]:
        """The settings, and the step if it is known."""
        return self.settings | ({"step": self.step} if self.step else {})

    def differences(self, present: Self) -> list[Difference]:
        """A setting that only one of the two has is no difference."""
        if self.is_repair:
            return []
        given = {*_ALWAYS_GIVEN, *self.given, *present.given}
        now = present.values
        found = [
            Difference(key, then, now[key], key in given)
            for key, then in self.values.items()
            if key in now and then != now[key]
        ]
        # Another preset has other defaults, which are not worth listing.
        return [each for each in found if each.key == "preset"] or found
