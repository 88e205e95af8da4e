"""The menu that merges another target into the selected one, or splits a part of it off."""

from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.widgets import action, literal
from tracker.gui.video.state.session import Session
from tracker.project.merging import appearances, merge_targets, rest_of_appearance, split_off
from tracker.project.spans import Span


class MergeMenu(QMenu):
    """It lists every target, since the one to merge is seldom on the frame on show."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__("Merge or split targets", parent)
        self._session = session
        self.setIcon(icon("merge"))
        self.setStyleSheet("QMenu { menu-scrollable: 1 }")
        self.aboutToShow.connect(self._fill)
        session.changed.connect(self._offer)
        self._offer()

    def _offer(self) -> None:
        project = self._session.project
        self.menuAction().setVisible(bool(project.targets[1:] or project.trajectories))

    def _fill(self) -> None:
        session = self._session
        selected = session.target
        self.clear()
        spans = appearances(session.project, selected.id)
        span = next((each for each in spans if each.holds(session.index)), None)
        text = f"Split {span or 'this appearance'} off from {selected.name}"
        split = action(self, literal(text), partial(self._split, span))
        split.setEnabled(span is not None and len(spans) > 1)
        self.addAction(split)
        rest = rest_of_appearance(session.project, selected.id, session.index)
        text = f"Split {selected.name} from frame {session.index} on"
        split = action(self, literal(text), partial(self._split, rest))
        split.setEnabled(rest is not None)
        self.addAction(split)
        self.addSeparator()
        for other in session.project.targets:
            if other is not selected:
                merge = partial(merge_targets, ids=[selected.id, other.id])
                chosen = partial(session.edit, "Merge targets", merge)
                text = f"Merge {other.name} into {selected.name}"
                self.addAction(action(self, literal(text), chosen))

    def _split(self, span: Span | None) -> None:
        assert span
        session = self._session
        split = partial(split_off, target_id=session.target.id, span=span)
        if session.edit("Split a target", split):
            session.select(session.project.targets[-1].id)
