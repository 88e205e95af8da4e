"""Validated constants. One definition feeds keyword arguments, `--set` and the window's form."""

import difflib
import reprlib
from collections.abc import Collection, Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from tracker.base.errors import InputError
from tracker.base.text import refuse_unclear


def setting(
    default: Any, help_text: str, low: float | None = None, high: float | None = None
) -> Any:
    """A field with its tooltip and its inclusive range."""
    return Field(default, description=help_text, ge=low, le=high)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def pick(cls, values: Mapping[str, Any]) -> Self:
        """Build from those of `values` that are this class's; text may have a decimal comma."""
        own = {key: value for key, value in values.items() if key in cls.model_fields}
        for key, value in own.items():
            kind = cls.model_fields[key].annotation
            if isinstance(value, str) and kind in (int, float):
                refuse_unclear([value], whole=kind is int)
                own[key] = value.replace(",", ".") if kind is float else value
        try:
            return cls(**own)
        except ValidationError as error:
            raise InputError(explain(error)) from None

    def changed(self, **values: Any) -> Self:
        """A copy with these values, checked."""
        for key in values:
            require_known(key, type(self).model_fields, "setting")
        return self.pick(dict(self) | values)


def explain(error: ValidationError) -> str:
    """The first fault, as one sentence."""
    first = error.errors()[0]
    reason = first["msg"].removeprefix("Value error, ").replace("Input", "it", 1).rstrip(".")
    place = ".".join(map(str, first["loc"]))
    if not place:
        return f"{reason}."
    if first["type"] == "missing":
        return f"{place} is missing."
    return f"{place} cannot be {reprlib.repr(first['input'])}: {reason[0].lower()}{reason[1:]}."


def distribute(
    values: Mapping[str, Any], known: Mapping[str, Collection[str]]
) -> dict[str, dict[str, Any]]:
    """Give each value to the owners that know its key; a key `OWNER.KEY` goes to that one alone."""
    shares: dict[str, dict[str, Any]] = {owner: {} for owner in known}
    for key in sorted(values, key=lambda key: "." in key):
        named, _, plain = key.rpartition(".")
        if named:
            require_known(named, known, "chosen name")
        owners = [named] if named else list(known)
        require_known(plain, {each: None for owner in owners for each in known[owner]}, "setting")
        for owner in owners:
            if plain in known[owner]:
                shares[owner][plain] = values[key]
    return shares


def require_known(name: str, known: Collection[str], kind: str) -> None:
    """Refuse a name that is not in `known`, and say which are."""
    if name in known:
        return
    if not known:
        raise InputError(f"There is no {kind} {name!r}, nor any other; leave it out.")
    near = difflib.get_close_matches(name, list(known), n=1)
    hint = f" (did you mean {near[0]}?)" if near else ""
    raise InputError(f"There is no {kind} {name!r}{hint}; choose from {', '.join(known)}.")
