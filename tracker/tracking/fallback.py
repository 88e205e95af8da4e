"""Getting the presets' models before a run, and what runs when one cannot be had."""

from collections.abc import Callable, Iterable
from typing import Protocol

from tracker.base.errors import InputError
from tracker.networks.store import ModelUnavailableError, find_model, model_file

FALLBACK_PRESET = "fast"

_failures: dict[str, ModelUnavailableError] = {}


class FallbackWarning(UserWarning):
    """No preset was named, and `fast` runs because the default's model cannot be had."""


class NeedsModel(Protocol):
    """A tracker's recipe, as far as models go."""

    @property
    def models(self) -> tuple[str, ...]: ...


def require_models(specs: Iterable[NeedsModel], get: Callable[[str], object] = model_file) -> None:
    """Download what these trackers lack, with `get`, or refuse them."""
    for model in dict.fromkeys(each for spec in specs for each in spec.models):
        try:
            get(model)
        except ModelUnavailableError as error:
            cure = f"{error.cure}, or choose the preset {FALLBACK_PRESET}, which needs none"
            raise ModelUnavailableError(error.cause, cure) from error


def fallback_warning(
    specs_with: Callable[[str], Iterable[NeedsModel]],
    default: str,
    get: Callable[[str], object] = model_file,
) -> str | None:
    """None if the default preset can run. Otherwise `FALLBACK_PRESET` must, and this says why.

    `specs_with` gives the trackers for a preset. They are refused if they ask for the default in
    another way: as `NAME@PRESET`, or by a setting that only it has.
    """
    try:
        require_models(specs_with(default), get)
    except ModelUnavailableError as error:
        try:
            needed = [each for spec in specs_with(FALLBACK_PRESET) for each in spec.models]
        except InputError:
            raise error from None
        if not all(map(find_model, needed)):
            raise
        return (
            f"Tracking with the preset {FALLBACK_PRESET}, which is less accurate than {default}. "
            f"{error.__cause__}"
        )
    return None


def model_file_trying_once(name: str) -> object:
    """So that a program that makes many trackers does not wait on a dead network for each."""
    if name in _failures and not find_model(name):
        raise ModelUnavailableError(*_failures[name].args)
    try:
        return model_file(name)
    except ModelUnavailableError as error:
        _failures[name] = error
        raise
