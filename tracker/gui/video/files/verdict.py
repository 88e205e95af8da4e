"""The doubts about a covered video, summed up."""

from collections.abc import Sequence

from tracker.redaction.doubts import BareFace, Beside, Dissolve, Doubt, Smothered
from tracker.redaction.gaps import Gap


def verdict(doubts: Sequence[Doubt], has_every_face: bool) -> str:
    """A place that may have no cover is told apart from one whose cover is a guess."""
    if not doubts and has_every_face:
        return "Every face that was found is covered, unless you keep it."
    if not doubts:
        return "Every target is covered, and no other face was found."
    bare = sum(map(_may_be_bare, doubts))
    guesses = sum(isinstance(each, Gap) and not _may_be_bare(each) for each in doubts)
    sentences = [f"A face may be uncovered in {_places(bare)}."] if bare else []
    if guesses:
        sentences.append(f"In {_places(guesses)} the tracker was unsure, so the cover is a guess.")
    if any(isinstance(each, Smothered) for each in doubts):
        sentences.append("At times it takes up most of the picture.")
    if any(isinstance(each, Dissolve) for each in doubts):
        sentences.append("Everyone is covered during a dissolve.")
    if beside := sum(isinstance(each, Beside) for each in doubts):
        sentences.append(f"In {_places(beside)} something beside a kept person is covered.")
    return " ".join(sentences)


def _may_be_bare(doubt: Doubt) -> bool:
    return isinstance(doubt, BareFace) or (isinstance(doubt, Gap) and doubt.reason == "not tracked")


def _places(count: int) -> str:
    return f"{count} place" if count == 1 else f"{count} places"
