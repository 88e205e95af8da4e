"""The choice between starting from the target's box and from a picture of it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QWidget

from tracker.base.arrays import Image
from tracker.base.errors import InputError
from tracker.gui.common import dialogs
from tracker.gui.common.widgets import combo, label, row
from tracker.gui.video.state.session import Session
from tracker.project import starting
from tracker.project.template import Template
from tracker.video.images import IMAGE_SUFFIXES, read_image

_THUMBNAIL_PX = 26
_BOX, _CUT, _FILE, _PICTURE = "box", "cut", "file", "picture"


class StartChoice(QWidget):
    """For the selected target. A picture is shown beside it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._shown: Template | None = None
        self.dropdown = combo(
            tooltip="From a box, the trackers know where the target is. From a picture they\n"
            "must find it: classic spreads its particles all over the frame, as in the chapter."
        )
        self.dropdown.activated.connect(self._choose)
        self.thumbnail = label()
        layout = row(label("Start from"), self.dropdown, self.thumbnail)
        layout.setStretchFactor(self.dropdown, 1)
        self.setLayout(layout)
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        template = session.target.template
        has_box = starting.first_box(session.project, session.target.id) is not None
        titles = {_BOX: "the box" if has_box else "a box that you draw"}
        if template:
            titles[_PICTURE] = "this picture"
        if has_box:
            titles[_CUT] = "a picture cut from the box"
        self.dropdown.offer(titles | {_FILE: "a picture in a file…"})
        self.dropdown.setCurrentIndex(self.dropdown.findData(_PICTURE if template else _BOX))
        self.thumbnail.setVisible(template is not None)
        if template and template is not self._shown:
            self.thumbnail.setPixmap(_thumbnail(template.picture))
            self.thumbnail.setToolTip(f"The trackers search frame {template.frame} for this")
        self._shown = template

    def _choose(self) -> None:
        session = self._session
        choice = self.dropdown.currentData()
        target_id = session.target.id
        try:
            if choice == _BOX:
                remove = partial(starting.remove_template, target_id=target_id)
                session.edit("Start from the box", remove)
            elif choice != _PICTURE:
                self._start_from(self._cut() if choice == _CUT else self._read())
        except InputError as error:
            session.failed.emit(str(error))
        self._refresh()

    def _start_from(self, picture: Image | None) -> None:
        session = self._session
        if picture is not None:
            start = partial(
                starting.set_template,
                target_id=session.target.id,
                picture=picture,
                frame=session.index,
            )
            session.edit("Start from a picture", start)

    def _cut(self) -> Image:
        session = self._session
        frame = starting.first_start(session.project, session.target.id)
        box = starting.first_box(session.project, session.target.id)
        assert frame is not None and box
        with session.video.another() as video:
            return starting.cut_out(video[frame].image, box)

    def _read(self) -> Image | None:
        kinds = f"Pictures ({' '.join('*' + suffix for suffix in sorted(IMAGE_SUFFIXES))})"
        title = "A picture of the target, at its size in the video"
        path = dialogs.choose_file(self, title, kinds)
        return read_image(path, self._session.video.stretch) if path else None


def _thumbnail(picture: Image) -> QPixmap:
    height, width = picture.shape[:2]
    image = QImage(picture.data, width, height, 3 * width, QImage.Format.Format_BGR888)
    fitted = Qt.AspectRatioMode.KeepAspectRatio
    smooth = Qt.TransformationMode.SmoothTransformation
    return QPixmap.fromImage(image).scaled(_THUMBNAIL_PX, _THUMBNAIL_PX, fitted, smooth)
