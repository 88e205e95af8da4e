"""The picture area: all trackers overlaid, or a panel for each."""

from dataclasses import replace

import cv2
import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from tracker.gui.common.tiles import Tiles
from tracker.gui.common.widgets import column
from tracker.gui.video.picture.canvas import Canvas
from tracker.gui.video.picture.contents import Picture, TargetBox
from tracker.gui.video.picture.gestures import Tool
from tracker.gui.video.picture.viewport import Viewport
from tracker.gui.video.state.session import Session
from tracker.measurement.arrows import Arrows
from tracker.measurement.markings import Click, clicks_on
from tracker.measurement.steadying import homographies_onto, onto_frame, reference_frame
from tracker.project.comparing import shown_trackers
from tracker.project.framing import surroundings
from tracker.project.parts import Point
from tracker.project.untracked import with_keyframes
from tracker.rendering.scene import Label, Layers, Sighting, sightings
from tracker.tracking.boxes import Box
from tracker.tracking.estimate import LikelihoodMap
from tracker.tracking.registry import tracker_entry

_MOST_MARKS = 200  # of a target's earlier points, drawn
_FOLLOWING_SHAPE = 0.9  # of a panel that is zoomed to a target: width over height


class _Panels(Tiles[Canvas]):
    """Tiles whose best shape depends on what they show."""

    def set_shape(self, width_over_height: float) -> None:
        self._shape = width_over_height


class Stage(QWidget):
    """Holds the canvases, gives each its picture, and passes on their signals."""

    pressed = Signal()
    gestured = Signal(object)  # a Gesture
    offer_changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        video = session.project.video
        self.viewport = Viewport(video.width, video.height, video.pixel_aspect)
        self.layers = Layers()
        self.side_by_side = False
        self.tool: Tool = "box"
        self.drafted: list[
            Click
        ] = []  # of the plane, the zone or the line that is being clicked out
        self.clicks: list[tuple[Point, bool]] = []  # as in Picture
        self.heat: LikelihoodMap | None = None  # on the reference frame
        self.arrows: Arrows | None = None
        self._faces: dict[int, list[Box]] = {}  # by frame
        self._frame_shape = video.width * video.pixel_aspect / video.height
        self._panels = _Panels(self._new_canvas, self._frame_shape)
        self.setLayout(column(self._panels))
        self.viewport.following_changed.connect(self._notice_following)
        session.changed.connect(self.refresh)
        session.frame_shown.connect(self.refresh)
        self.refresh()

    @property
    def canvases(self) -> list[Canvas]:
        return self._panels.tiles

    @property
    def offered_faces(self) -> list[Box]:
        """Those on the frame on show."""
        return self._faces.get(self._session.index, [])

    @property
    def corners(self) -> list[Point]:
        """Where the drafted ones are on the frame on show; none if that cannot be told."""
        frame = self._session.index
        if self.tool == "lens":
            return [each.point for each in self.drafted if each.frame == frame]
        return clicks_on(self._session.project, self.drafted, frame)

    def set_layer(self, name: str, shown: bool) -> None:
        """Switch one of the fields of `Layers`."""
        self.layers = replace(self.layers, **{name: shown})
        self.refresh()

    def offer_faces(self, frame: int, faces: list[Box]) -> None:
        """Show these on that frame, in place of any offered before."""
        self._faces = {frame: faces}
        self.refresh()
        self.offer_changed.emit()

    def refresh(self) -> None:
        """Give each canvas the picture of the frame on show."""
        session = self._session
        project = session.project
        names = shown_trackers(project)
        panels: list[str | None] = [*names] if self.side_by_side and len(names) > 1 else [None]
        self._panels.set_count(len(panels))
        if session.frame is None:
            return
        if self.viewport.following:
            self.viewport.follow(surroundings(project, session.target.id, session.index))
        shared = Picture(
            image=session.frame.image,
            frame=session.index,
            layers=self.layers,
            truth=self._true_box(),
            # A distance or an angle may be between targets that were only marked by hand.
            project=with_keyframes(project) if project.gauges else project,
            selected=session.target,
            marks=self._marks(),
            faces=self.offered_faces,
            corners=self.corners,
            straights=[
                line.points
                for line in project.calibration.straight
                if self.tool == "lens" and line.frame == session.index
            ],
            clicks=self.clicks,
            heat=self._heat_here(),
            arrows=self.arrows.on(session.index, self.layers.arrows) if self.arrows else [],
        )
        for canvas, name in zip(self.canvases, panels, strict=True):
            seen = sightings(project, session.index, name, self.layers.whole_trail)
            title = Label(tracker_entry(name).label, tracker_entry(name).colour) if name else None
            canvas.tool = self.tool
            canvas.show_picture(
                replace(shared, sightings=seen, boxes=self._boxes(seen), title=title)
            )

    def _notice_following(self, following: bool) -> None:
        """A view that is held still for panning keeps its panels where they are."""
        is_zoomed = following or self.viewport.zoom > 1
        self._panels.set_shape(_FOLLOWING_SHAPE if is_zoomed else self._frame_shape)
        self.refresh()

    def _true_box(self) -> Box | None:
        truth = self._session.project.truth
        if truth is None or np.isnan(truth[self._session.index]).any():
            return None
        return Box(*truth[self._session.index].tolist())

    def _boxes(self, seen: list[Sighting]) -> list[TargetBox]:
        """The keyframes on this frame, and the tracked boxes of the targets that have none here."""
        project = self._session.project
        frame = self._session.index
        boxes = [
            TargetBox(target, target.keyframes[frame], is_keyframe=True)
            for target in project.targets
            if frame in target.keyframes and not target.hidden
        ]
        main_tracker = project.main_tracker
        for sighting in sorted(seen, key=lambda each: each.track.tracker != main_tracker):
            target = sighting.track.target
            if self.layers.boxes and sighting.estimate.box and frame not in target.keyframes:
                boxes.append(TargetBox(target, sighting.estimate.box, is_keyframe=False))
        return boxes

    def _marks(self) -> list[Point]:
        """A target that is marked by hand has no track to draw a trail from."""
        session = self._session
        target = session.target
        if target.hidden or not self.layers.trails or session.project.tracks(target.id):
            return []
        frames = [frame for frame in target.keyframes if frame <= session.index][-_MOST_MARKS:]
        if len(frames) < (1 if self.tool == "point" else 2):
            return []
        points = np.array([target.keyframes[frame].center for frame in frames])
        seen = onto_frame(session.project, points, np.array(frames), session.index)
        return [(x, y) for x, y in seen[np.isfinite(seen).all(axis=1)].tolist()]

    def _heat_here(self) -> LikelihoodMap | None:
        """Each cell takes the shade of the place that it shows on the reference frame."""
        project, frame, heat = self._session.project, self._session.index, self.heat
        reference = reference_frame(project)
        if heat is None or homographies_onto(project, frame, reference) is None:
            return heat
        cell_px = heat.to_frame.diagonal()
        cells = np.dstack(np.meshgrid(*map(np.arange, heat.values.shape[::-1]))) + 0.5
        sources = onto_frame(project, cells * cell_px, frame, reference) / cell_px - 0.5
        maps = np.nan_to_num(sources, nan=-1).astype(np.float32)
        shades = cv2.remap(heat.values, maps[..., 0], maps[..., 1], cv2.INTER_LINEAR)
        return heat._replace(values=shades)

    def _new_canvas(self) -> Canvas:
        canvas = Canvas(self.viewport)
        canvas.pressed.connect(self.pressed)
        canvas.gestured.connect(self.gestured)
        return canvas
