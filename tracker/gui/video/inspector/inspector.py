"""The inspector's page: a card for each particle filter, and the controls of the rounds."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QSlider, QWidget

from tracker.gui.common.icons import icon
from tracker.gui.common.tiles import Tiles
from tracker.gui.common.widgets import action, column, label, row, tool
from tracker.gui.video.inspector.card import SwarmCard
from tracker.gui.video.inspector.magnifier import SharedZoom
from tracker.gui.video.inspector.replay import Replay
from tracker.gui.video.state.session import Session
from tracker.project.comparing import has_particles
from tracker.project.staleness import MARK, Staleness

ROUND_MS = 450
_CARD_SHAPE = 1.4  # width over height
_LEGEND = "○ start    ● best so far    × tried in this round"


class Inspector(QWidget):
    """Shows the selected target on the frame on show. While it is hidden, nothing is recorded."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.replay = Replay(session)
        self.replay.changed.connect(self._refresh)
        self._zoom = SharedZoom(self)
        new_card = partial(SwarmCard, session.project.video.pixel_aspect, self._zoom)
        self.cards = Tiles(new_card, _CARD_SHAPE)
        self.cards.notes = [_LEGEND]
        self.rounds = QSlider(Qt.Orientation.Horizontal)
        self.rounds.setMaximum(0)
        self.rounds.setPageStep(1)
        self.rounds.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrow keys stay with the video
        self.rounds.setFixedWidth(110)
        self.rounds.valueChanged.connect(self._show_round)
        self.rounds.sliderPressed.connect(self._pause)
        self._clock = QTimer(self, interval=ROUND_MS)
        self._clock.timeout.connect(self._advance)
        back = action(self, "Previous round", partial(self._step, -1), ",", "previous")
        self.play = action(self, "Play the rounds", self._toggle, "/", "play")
        on = action(self, "Next round", partial(self._step, 1), ".", "next")
        self.addActions([back, self.play, on])  # so their keys work only while it is shown
        self.status = label()
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.status.setMinimumWidth(self.fontMetrics().horizontalAdvance("Round 10 of 10"))
        self._legend = label(_LEGEND, "muted")
        self._legend.setMinimumWidth(1)
        buttons = (tool(self.play, "Play the rounds"), tool(back), tool(on))
        controls = row(*buttons, self.rounds, self.status, self._legend, spacing=4)
        controls.setStretchFactor(self.status, 1)
        self.setLayout(column(self.cards, controls, spacing=2))

    def showEvent(self, event: QShowEvent) -> None:
        self.replay.switch(on=True)

    def hideEvent(self, event: QHideEvent) -> None:
        self._pause()
        self.replay.switch(on=False)

    def _refresh(self) -> None:
        swarms = [each.swarm for each in self.replay.trackers.values() if each.swarm]
        for each in self.actions():
            each.setEnabled(bool(swarms))
        self.rounds.setEnabled(bool(swarms))
        self._legend.setVisible(bool(swarms))
        if swarms:
            self._zoom.fit(swarms)
            was_at_the_end = self.rounds.value() == self.rounds.maximum()
            self.rounds.setMaximum(max(len(swarm.rounds) for swarm in swarms) - 1)
            if was_at_the_end:
                self.rounds.setValue(self.rounds.maximum())
        self._show_round()

    def _show_round(self) -> None:
        session = self._session
        if session.frame is None:
            return
        names = [name for name in session.project.setup.trackers if has_particles(name)]
        found = self.replay.trackers
        number = self.rounds.value()
        self.cards.set_count(len(names))
        presets = {spec.name: spec.preset for spec in session.project.setup.specs()}
        for card, name in zip(self.cards.tiles, names, strict=True):
            card.show_work(name, found.get(name), session.frame.image, number)
            alike = (work for other, work in found.items() if presets.get(other) == presets[name])
            if swarms := [work.swarm for work in alike if work.swarm]:
                card.span_scores(swarms)
        if not names:
            self.status.setText("None of the chosen trackers is a particle filter.")
        elif found:
            self.status.setText(f"Round {number} of {self.rounds.maximum()}{self._caveat()}")
        else:
            self.status.setText(self.replay.status)

    def _caveat(self) -> str:
        """The swarms run on the present settings and keyframes, whatever made the results."""
        session = self._session
        staleness = Staleness(session.project)
        tracks = session.project.tracks(session.target.id)
        if any(staleness.cause(name, each.row(session.index)) for _, name, each in tracks):
            return f", as it would be now: the track is {MARK}"
        return ""

    def _step(self, rounds: int) -> None:
        self._pause()
        self.rounds.setValue(self.rounds.value() + rounds)

    def _toggle(self) -> None:
        if self._clock.isActive():
            self._pause()
            return
        if self.rounds.value() == self.rounds.maximum():
            self.rounds.setValue(0)
        self._clock.start()
        self.play.setIcon(icon("pause"))

    def _advance(self) -> None:
        self.rounds.setValue(self.rounds.value() + 1)
        if self.rounds.value() == self.rounds.maximum():
            self._pause()

    def _pause(self) -> None:
        self._clock.stop()
        self.play.setIcon(icon("play"))
