"""The dialog before a video that is cropped to follow one target."""

from collections.abc import Callable
from typing import Literal

from pydantic import Field
from PySide6.QtWidgets import QWidget

from tracker.base.settings import Settings, setting
from tracker.gui.common.widgets import column, label, row
from tracker.gui.video.files.film import Film, Framing
from tracker.gui.video.files.film_dialog import FilmDialog
from tracker.gui.video.state.preparation import Preparation
from tracker.gui.video.state.session import Session
from tracker.redaction.covers import hides_every_face
from tracker.redaction.crop import DEFAULT_SHAPE, SHAPES, Crop, Elsewhere

_ROOM_PX = 440, 400
_ELSEWHERE: dict[str, Elsewhere] = {"show the whole picture": "wide", "leave them out": "drop"}


class CropOptions(Settings):
    """What the user can choose about the crop."""

    shape: Literal[SHAPES] = Field(DEFAULT_SHAPE, description="Width to height.")  # type: ignore[valid-type]
    zoom: float = setting(1.0, "1 is the largest crop that fits; 2 is half as wide.", 1, 20)
    size: str = Field("", description="In pixels. It takes the place of the shape.")
    shots_without_it: Literal[tuple(_ELSEWHERE)] = Field(  # type: ignore[valid-type]
        next(iter(_ELSEWHERE)), description="Those in which the target is not seen."
    )
    hide_the_others: bool = Field(False, description="Cover the other targets, and every face.")
    keep_the_sound: bool = Field(True, description="The video's own sound, if it has any.")


class CropDialog(FilmDialog):
    """It follows the selected target."""

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(
            parent, "Crop to the target", CropOptions, session, Preparation(session), _ROOM_PX
        )
        self._target = session.target
        self.form.leave_blank("size", "as cut, or such as 1080x1920", "In pixels.")
        self.form.show_values({"hide_the_others": hides_every_face(session.project)})
        self.form.setMinimumWidth(360)
        words = f"A steady crop that follows {self._target.name}."
        self.length = label(role="heading", wrap=True)
        self.notes = label(role="muted", wrap=True)
        choices = column(label(words, wrap=True), self.form, self.length, self.notes, None)
        choices.setSpacing(10)
        self.parts.addLayout(row(self.preview, choices, spacing=14))

    @property
    def options(self) -> CropOptions:
        return CropOptions.pick(self.form.values)

    @property
    def framing(self) -> Framing:
        options = self.options
        crop = Crop(options.shape, options.zoom, options.size, _ELSEWHERE[options.shots_without_it])
        return Framing(crop, self._target.id)

    def _review(self) -> None:
        self.export.setText("Next…" if self.options.hide_the_others else "Export…")
        super()._review()

    def _draft(self) -> Callable[[], Film]:
        project, video, framing = self._session.snapshot(), self._session.video, self.framing
        return lambda: Film(project, None, framing.plan(video, project))

    def _show_film(self, film: Film) -> None:
        plan, video = film.plan, self._session.video
        assert plan
        width, height = plan.size
        self.length.setText(f"{plan.duration_s:.2f} s long, {width} × {height} pixels")
        notes = []
        if wide := int(plan.is_wide.sum()):
            notes.append(f"{self._target.name} is not in {wide} of its {len(plan.frames)} frames.")
        if (plan.views[:, 2:] > (video.width - 2, video.height - 2)).all():
            notes.append("A crop of this shape is the whole picture; zoom in to follow the target.")
        if self.options.hide_the_others:
            notes.append("The covers are added, and shown, in the next step.")
        else:
            notes.append("Nobody in it is hidden.")
        self.notes.setText("\n".join(notes))
        super()._show_film(film)

    def _fail(self, why: str) -> None:
        self.length.clear()
        self.notes.clear()
        super()._fail(why)
