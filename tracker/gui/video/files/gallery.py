"""A picture of each target, ticked if it is to be hidden."""

from collections.abc import Generator

import numpy as np
from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QIcon, QImage, QMouseEvent, QPixmap
from PySide6.QtWidgets import QListWidget, QListWidgetItem

from tracker.base.arrays import Image
from tracker.gui.common.tasks import Task
from tracker.project.project import Project, Track
from tracker.project.trajectory import has_box
from tracker.project.untracked import with_keyframes
from tracker.tracking.boxes import Box
from tracker.tracking.imaging.patches import cut_patch
from tracker.video.source import Video

_SIDE_PX = 76
_CONTEXT = 1.5  # a picture's side over the box's longer one
_TARGET, _NAME = Qt.ItemDataRole.UserRole, Qt.ItemDataRole.UserRole + 1


def pixmap_of(image: Image) -> QPixmap:
    height, width = image.shape[:2]
    return QPixmap.fromImage(
        QImage(image.data, width, height, 3 * width, QImage.Format.Format_BGR888)
    )


class Gallery(QListWidget):
    """A click anywhere on a picture changes its tick. Its owner makes the change to the project."""

    switched = Signal(int, bool)  # a target's id, and whether it is now kept
    pointed_at = Signal(int)  # the frame that a picture is from

    def __init__(self, project: Project, video: Video) -> None:
        super().__init__()
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setIconSize(QSize(_SIDE_PX, _SIDE_PX))
        self.setGridSize(QSize(_SIDE_PX + 34, _SIDE_PX + 26))
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        blank = pixmap_of(np.full((_SIDE_PX, _SIDE_PX, 3), 128, np.uint8))
        self._items: dict[int, QListWidgetItem] = {}
        for target in project.targets:
            item = self._items[target.id] = QListWidgetItem(QIcon(blank), "", self)
            item.setData(_NAME, target.name)
            item.setData(_TARGET, target.id)
            item.setCheckState(Qt.CheckState.Unchecked if target.kept else Qt.CheckState.Checked)
            self._caption(item)
        self.itemChanged.connect(self._report)
        portraits = (
            (each.target.id, _portrait(each)) for each in with_keyframes(project).main_tracks()
        )
        self._portraits = {target_id: found for target_id, found in portraits if found}
        self.task = Task(lambda: self._pictures(video))
        self.task.produced.connect(self._show)
        self.task.start()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if item := self.itemAt(event.position().toPoint()):
            self.setCurrentItem(item)
            is_ticked = item.checkState() == Qt.CheckState.Checked
            item.setCheckState(Qt.CheckState.Unchecked if is_ticked else Qt.CheckState.Checked)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Qt would change the tick again."""

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def _caption(self, item: QListWidgetItem) -> None:
        is_hidden = item.checkState() == Qt.CheckState.Checked
        with QSignalBlocker(self):
            item.setText(item.data(_NAME) + ("" if is_hidden else ": kept"))

    def _report(self, item: QListWidgetItem) -> None:
        self._caption(item)
        target_id = item.data(_TARGET)
        self.switched.emit(target_id, item.checkState() != Qt.CheckState.Checked)
        if target_id in self._portraits:
            self.pointed_at.emit(self._portraits[target_id][0])

    def _pictures(self, video: Video) -> Generator[tuple[int, Image], None, None]:
        with video.another() as reader:
            for target_id, (frame, box) in sorted(
                self._portraits.items(), key=lambda each: each[1]
            ):
                axes = np.eye(2) * _CONTEXT * max(box.size) / _SIDE_PX
                yield (
                    target_id,
                    cut_patch(reader[frame].image, axes, np.array(box.center), _SIDE_PX),
                )

    def _show(self, picture: tuple[int, Image]) -> None:
        target_id, image = picture
        with QSignalBlocker(self):
            self._items[target_id].setIcon(QIcon(pixmap_of(image)))


def _portrait(track: Track) -> tuple[int, Box] | None:
    """The frame and box of its largest keyframe, or else of its first result."""
    if keyframes := track.target.keyframes:
        return max(keyframes.items(), key=lambda each: each[1].width)
    boxed = np.flatnonzero(has_box(track.trajectory.held))[:1]
    frames, boxes = track.trajectory.frames[boxed], track.trajectory.held["box"][boxed]
    return (int(frames[0]), Box(*boxes[0].tolist())) if len(boxed) else None
