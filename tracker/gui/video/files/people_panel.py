"""The hiding dialog's people: keeping, merging and splitting them, as edits of the session."""

from functools import partial

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QIcon, QKeySequence
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from tracker.gui.common.tasks import Task
from tracker.gui.common.widgets import button, column, label, row
from tracker.gui.video.files.film_preview import pixmap_of
from tracker.gui.video.files.gallery import SIDE_PX, Gallery
from tracker.gui.video.files.portraits import Album, Portraits, longest_first
from tracker.gui.video.state.finder_choice import FinderChoice
from tracker.gui.video.state.session import Edit, Session
from tracker.project.edits import change_target
from tracker.project.merging import merge_targets, rest_of_appearance, split_off
from tracker.project.project import Project
from tracker.project.spans import Span
from tracker.redaction.people import keep_finds
from tracker.tracking.boxes import Box

_SMALL_PX = 56
_ADVICE = "One person on several cards? Drag across them, or Ctrl-click each."


class PeoplePanel(QWidget):
    """The gallery, and under it the appearances of whoever is selected."""

    edited = Signal()
    pointed_at = Signal(int)  # the frame that a picture is from
    failed = Signal(str)

    def __init__(self, session: Session, finders: FinderChoice, followed: int | None) -> None:
        """`followed` is the target of a crop, which must outlast a merge."""
        super().__init__()
        self._session = session
        self._finders = finders
        self._followed = followed
        self._portraits = Portraits(session.video, round(SIDE_PX * self.devicePixelRatio()))
        self._albums: dict[int, Album] = {}
        self._order: list[int] = []  # it is sorted once, so that no card moves under the pointer
        self._pictured: object = None  # what the albums depend on
        self._to_select: list[int] = []
        self._edit_count = 0
        self._frame = session.index  # the one on show
        self.task: Task | None = None
        self.gallery = Gallery()
        self.advice = label("Taking each person's picture…", "muted", wrap=True)
        self.merge = button("Merge", self._merge, "merge")
        self.split = button("Split off", self._split)
        self.split_here = button("Split from this frame on", self._split_here)
        self.split_here.setToolTip("If someone else takes over: slide the preview to that frame")
        self.undo = button("Undo", self._undo, "undo")
        self.undo.setShortcut(QKeySequence.StandardKey.Undo)
        self.caption = label(role="muted", wrap=True)
        self.appearances = _strip()
        self._lay_out()
        self.gallery.switched.connect(self._keep)
        self.gallery.itemSelectionChanged.connect(self._show_selected)
        self.appearances.currentRowChanged.connect(self._show_appearance)
        self._show_selected()

    def show_project(self, project: Project) -> None:
        """Given a copy, after every change."""
        self.gallery.show_kept(project)
        self.undo.setEnabled(self._edit_count > 0)
        marks = [(each.id, each.lifetime, each.stretches) for each in project.targets]
        lengths = {key: len(each.frames) for key, each in project.trajectories.items()}
        if (pictured := (project.cuts, marks, lengths)) != self._pictured:
            self._pictured = pictured
            self.stop()
            self.setEnabled(False)  # a card may be of a target that is gone
            self.task = Task(partial(self._portraits.albums, project))
            self.task.produced.connect(partial(self._show_albums, project))
            self.task.ended.connect(self._finish)
            self.task.start()

    def show_frame(self, frame: int) -> None:
        self._frame = frame
        self.split_here.setEnabled(self._rest is not None)

    def keep_finds(self, finds: dict[int, Box], label: str) -> None:
        change = partial(keep_finds, finds=finds, label=label)
        self._edit("Keep a find", change, self.gallery.selected)

    def stop(self) -> None:
        if self.task:
            self.task.cancel()

    def _lay_out(self) -> None:
        for each in (self.merge, self.split, self.split_here, self.undo):
            each.setAutoDefault(False)
        heading = label("Each of these is hidden, unless you tick its Keep.", "heading")
        merging = row(self.advice, self.merge, self.undo)
        merging.setStretch(0, 1)
        self.caption.setFixedWidth(170)
        splitting = row(
            self.appearances, column(self.caption, self.split, self.split_here, spacing=3)
        )
        self.setLayout(column(heading, self.gallery, merging, splitting))

    def _show_albums(self, project: Project, albums: dict[int, Album] | None) -> None:
        if albums is None:
            return
        new = [each for each in albums if each not in self._order]
        beside = [self._order.index(each) + 1 for each in self.gallery.selected]
        place = max(beside, default=len(self._order))
        self._order[place:place] = new
        self._albums = {each: albums[each] for each in self._order if each in albums}
        self.gallery.show_people(project, self._albums, self._to_select)
        self.advice.setText(_ADVICE if albums else "No face was seen for long enough for a card.")

    def _finish(self, error: str) -> None:
        self.task = None
        self.setEnabled(not error)
        if error:
            self.failed.emit(error)

    def _show_selected(self) -> None:
        selected = self.gallery.selected
        self.merge.setEnabled(len(selected) > 1)
        self.merge.setText(f"Merge these {len(selected)}" if len(selected) > 1 else "Merge")
        self.appearances.clear()
        self.split.setEnabled(False)
        self.show_frame(self._frame)
        album = self._album
        for span, portrait in album.items():
            pixmap = pixmap_of(portrait.picture, self.devicePixelRatio())
            picture = QIcon(pixmap)
            picture.addPixmap(pixmap, QIcon.Mode.Selected)  # or Qt would tint the face
            QListWidgetItem(picture, f"{span.first}–{span.last}", self.appearances)
        if len(album) > 1:
            words = f"Seen {len(album)} times. If one is someone else, click it."
        else:
            words = "Seen once." if album else "Click a card to see each time that person appears."
        self.caption.setText(words)
        if album:
            self.pointed_at.emit(longest_first(album)[0].frame)

    @property
    def _album(self) -> Album:
        selected = self.gallery.selected
        return self._albums[selected[0]] if len(selected) == 1 else {}

    @property
    def _rest(self) -> Span | None:
        """Of the selected person's appearance, from the frame on show."""
        if not self._album:
            return None
        return rest_of_appearance(self._session.project, self.gallery.selected[0], self._frame)

    def _show_appearance(self, place: int) -> None:
        portraits = list(self._album.values())
        if 0 <= place < len(portraits):
            self.split.setEnabled(len(portraits) > 1)
            self.pointed_at.emit(portraits[place].frame)

    def _keep(self, target_id: int, kept: bool) -> None:
        if kept and self._finders.search(every_face=True) is None:
            self.gallery.show_kept(self._session.project)
            return
        change = partial(change_target, target_id=target_id, kept=kept)
        self._edit("Keep a target" if kept else "Cover a target", change, self.gallery.selected)
        if album := self._albums[target_id]:
            self.pointed_at.emit(longest_first(album)[0].frame)

    def _merge(self) -> None:
        ids = sorted(self.gallery.selected, key=lambda each: each != self._followed)
        self._edit("Merge targets", partial(merge_targets, ids=ids), ids[:1])

    def _split(self) -> None:
        self._split_off(list(self._album)[self.appearances.currentRow()])

    def _split_here(self) -> None:
        if rest := self._rest:
            self._split_off(rest)

    def _split_off(self, span: Span) -> None:
        (target_id,) = self.gallery.selected
        self._edit(
            "Split a target", partial(split_off, target_id=target_id, span=span), [target_id]
        )

    def _edit(self, text: str, change: Edit, to_select: list[int]) -> None:
        if self._session.edit(text, change):
            self._edit_count += 1
            self._to_select = to_select
            self.edited.emit()

    def _undo(self) -> None:
        """Only an edit that was made here, with any tracking that it led to."""
        while self._session.next_undo == "Track":
            self._session.undo()
        self._session.undo()
        self._edit_count -= 1
        self.edited.emit()


def _strip() -> QListWidget:
    """One row of pictures, which scrolls sideways."""
    strip = QListWidget()
    strip.setViewMode(QListWidget.ViewMode.IconMode)
    strip.setMovement(QListWidget.Movement.Static)
    strip.setWrapping(False)
    strip.setIconSize(QSize(_SMALL_PX, _SMALL_PX))
    strip.setSpacing(3)
    strip.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    strip.setFixedHeight(_SMALL_PX + 46)
    return strip
