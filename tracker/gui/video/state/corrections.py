"""The actions that correct a track: keyframes, ranges, absence, and finding what to check."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from tracker.gui.common.banner import Banner
from tracker.gui.common.widgets import action
from tracker.gui.video.state.session import Session
from tracker.measurement.disagreement import disagreements
from tracker.project import edits
from tracker.project.cuts import toggle_cut
from tracker.project.project import Project
from tracker.project.reviewing import accept, find_at, next_doubtful
from tracker.project.spans import Span
from tracker.tracking.boxes import Box


class Corrections(QObject):
    """Those actions, on the selected target and the frame on show."""

    def __init__(self, session: Session, banner: Banner, go_to: Callable[[int], None]) -> None:
        super().__init__(session)
        self._session = session
        self._banner = banner
        self._go_to = go_to
        self.undo = action(self, "&Undo", session.undo, "Ctrl+Z", "undo")
        self.redo = action(self, "&Redo", session.redo, "Ctrl+Shift+Z Ctrl+Y", "redo")
        self.doubtful = action(
            self, "&Next doubt: an uncertain or lost frame", self._find_doubt, "N", "doubt"
        )
        self.disagreement = action(self, "Next disagree&ment", self._find_disagreement, "D", "next")
        self.accept = action(self, "&Accept this find, or the range", self._accept, "Y", "accept")
        self.reject = action(
            self, "Re&ject this find as absent", self._reject, "Backspace", "close"
        )
        self._to_cuts = [
            action(self, "Previous cut", lambda: self._step_to(session.project.cuts, -1), "PgUp"),
            action(self, "Next cut", lambda: self._step_to(session.project.cuts, 1), "PgDown"),
        ]
        toggle = action(self, "Add or remove a &cut before this frame", self._toggle_cut, "Shift+C")
        self.cut_entries = [*self._to_cuts, toggle]
        self.keyframe_entries: list[QAction] = [
            action(self, "Make the tracked box a &keyframe", self._adopt, "K"),
            action(self, "&Delete this keyframe", self._delete_keyframe, "Del"),
            action(
                self,
                "Previous keyframe",
                lambda: self._step_to(session.target.starts, -1),
                "Ctrl+Left",
            ),
            action(
                self, "Next keyframe", lambda: self._step_to(session.target.starts, 1), "Ctrl+Right"
            ),
        ]
        self._on_range = [
            action(self, "Accept the range's boxes\tY", self._accept),
            action(self, "Mark the range as &absent", lambda: self._mark("absent"), "A"),
            action(self, "&Interpolate across the range", lambda: self._mark("interpolated"), "L"),
            action(self, "Remove marks in the range", lambda: self._mark(None)),
            action(
                self,
                "&Clear the range",
                lambda: session.edit_setup("Clear the range", range=None),
                "X",
            ),
        ]
        self.range_entries: list[QAction | None] = [
            action(self, "Range &starts here", lambda: self._bound(start=True), "I"),
            action(self, "Range &ends here", lambda: self._bound(start=False), "O"),
            None,
            *self._on_range,
        ]
        session.changed.connect(self._enable)
        self._enable()

    def set_box(self, box: Box) -> None:
        """Make this box a keyframe."""
        target = self._session.target.id
        frame = self._session.index

        def change(project: Project) -> None:
            edits.set_keyframe(project, target, frame, box)
            edits.change_target(project, target, hidden=False)  # or the box would vanish as drawn

        self._session.edit("Draw a box", change)

    def _enable(self) -> None:
        session = self._session
        self.undo.setEnabled(bool(session.next_undo))
        self.redo.setEnabled(bool(session.next_redo))
        self.undo.setText(f"&Undo {session.next_undo.lower()}".strip())
        self.redo.setText(f"&Redo {session.next_redo.lower()}".strip())
        self.disagreement.setVisible(len(session.project.tracks(session.target.id)) > 1)
        for each in self._to_cuts:
            each.setEnabled(bool(session.project.cuts))
        for each in self._on_range:
            each.setEnabled(self._session.project.setup.range is not None)

    def _adopt(self) -> None:
        session = self._session
        found = (t.trajectory.at(session.index) for t in session.project.tracks(session.target.id))
        boxed = [(each.confidence, each.box) for each in found if each and each.box]
        if boxed:
            _, most_confident = max(boxed)
            self.set_box(most_confident)
        else:
            self._banner.notice("No tracker has a box on this frame; drag one around the target.")

    def _delete_keyframe(self) -> None:
        target = self._session.target.id
        frame = self._session.index
        self._session.edit("Delete a keyframe", lambda p: edits.remove_keyframe(p, target, frame))

    def _accept(self) -> None:
        session = self._session
        project, target_id = session.project, session.target.id
        span = Span(*project.frame_range) if project.setup.range else self._find()

        def change(project: Project) -> None:
            assert span
            accept(project, target_id, *span)
            project.setup = project.setup.changed(range=None)

        if span and session.edit("Accept", change):
            self._banner.notice(f"Accepted {span}. No run will change them.")

    def _reject(self) -> None:
        target = self._session.target
        if span := self._find():
            change = partial(
                edits.mark, target_id=target.id, first=span.first, last=span.last, kind="absent"
            )
            if self._session.edit("Reject", change):
                self._banner.notice(f"{target.name} is marked absent on {span}.")

    def _find(self) -> Span | None:
        session = self._session
        span = find_at(session.project, session.target.id, session.index)
        if span is None:
            self._banner.notice("No box is in question here; go to a doubt (N), or choose a range.")
        return span

    def _toggle_cut(self) -> None:
        frame = self._session.wanted
        text = "Remove a cut" if frame in self._session.project.cuts else "Add a cut"
        self._session.edit(text, partial(toggle_cut, frame=frame))

    def _step_to(self, frames: Iterable[int], direction: int) -> None:
        """To the nearest of them on that side."""
        here = self._session.wanted
        beyond = [key for key in frames if (key - here) * direction > 0]
        self._go_to(min(beyond, key=lambda key: abs(key - here), default=here))

    def _find_doubt(self) -> None:
        session = self._session
        found = next_doubtful(session.project, session.target.id, session.wanted)
        if found is None:
            found = next_doubtful(session.project, session.target.id, -1)
        if found is None:
            self._banner.notice("No frame of this target is uncertain or lost.")
        else:
            self._go_to(found)

    def _find_disagreement(self) -> None:
        session = self._session
        found = disagreements(session.project, session.target.id)
        worst_frames = [each.worst_frame for each in found]
        later = [frame for frame in worst_frames if frame > session.wanted]
        if worst_frames:
            self._go_to(min(later or worst_frames))
        else:
            self._banner.notice("The trackers agree on every frame.")

    def _bound(self, start: bool) -> None:
        here = self._session.wanted
        last_frame = self._session.project.frame_count - 1
        first, last = self._session.project.frame_range
        if start:
            chosen = here, last if last >= here else last_frame
        else:
            chosen = first if first <= here else 0, here
        self._session.edit_setup("Choose a range", range=chosen)

    def _mark(self, kind: Literal["absent", "interpolated"] | None) -> None:
        target = self._session.target.id

        def change(project: Project) -> None:
            if kind:
                edits.mark(project, target, *project.frame_range, kind)
            else:
                edits.unmark(project, target, *project.frame_range)
            # Left in place, the range would confine the next run to these frames.
            project.setup = project.setup.changed(range=None)

        self._session.edit(f"Mark as {kind}" if kind else "Remove marks", change)
