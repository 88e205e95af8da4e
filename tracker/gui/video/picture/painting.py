"""Painting a frame with its tracks: boxes, particles, trails, labels and handles."""

import math

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPen

from tracker.gui.video.picture.contents import HANDLES, Picture, TargetBox
from tracker.gui.video.picture.measure_painting import paint_clicked, paint_measures
from tracker.gui.video.picture.overlay import HEAT_COLOURS, SHADOW, WHITE, Overlay
from tracker.measurement.markings import along_straight
from tracker.project.outlines import drawn_outline
from tracker.rendering.scene import (
    RING_RADIUS,
    TRAIL_OPACITY,
    TRUTH_COLOUR,
    TRUTH_LABEL,
    Label,
    Scene,
    Sighting,
)
from tracker.tracking.estimate import Status

_INSET_PX = 4
_PROPOSED_ALPHA = 210
_HANDLE_PX = 6
_TINT = 0.18  # the opacity within an outline
_OUTSIDE_COLOUR = "#ff453a"
_ROOM_FOR_ALL_HANDLES = 30  # a smaller box has them only at its corners, or they would hide it
# Where the target hardly was, the picture stays clear.
_VISITED_COLOURS = [
    min(2 * value, 200) << 24 | colour & 0xFFFFFF for value, colour in enumerate(HEAT_COLOURS)
]


def paint_picture(overlay: Overlay, picture: Picture, pointed_at: TargetBox | None) -> None:
    """`pointed_at` is the box that a drag would take hold of."""
    if picture.image is None:
        return
    layers = picture.layers
    scene = Scene(picture.sightings)
    if picture.title:
        overlay.title(_title(overlay, picture, picture.title, scene))
    overlay.frame(picture.image)
    if picture.heat:
        overlay.shades(picture.heat, _VISITED_COLOURS)
    if layers.likelihood:
        _likelihoods(overlay, picture.sightings)
    overlay.keep_clear(picture.targets)
    if layers.outlines:
        _outlines(overlay, picture, scene)
    _trails_and_particles(overlay, picture, scene)
    if picture.truth and layers.truth:
        overlay.box(picture.truth, TRUTH_COLOUR, 1, Qt.PenStyle.DashLine)
    for sighting in picture.sightings if layers.particles else []:
        for distractor in sighting.estimate.distractors:
            overlay.box(distractor, sighting.colour, 1, Qt.PenStyle.DotLine)
    for sighting in picture.sightings if layers.boxes else []:
        _box(overlay, sighting)
    if layers.labels:
        _labels(overlay, picture, scene)
    for arrow in picture.arrows:
        overlay.line(arrow.points.tolist(), SHADOW, 4)
        overlay.line(arrow.points.tolist(), arrow.colour, 2)
        if layers.labels:
            overlay.chip(overlay.place(arrow.points[1].tolist()), arrow.text, arrow.colour)
    if picture.project and layers.measures:
        paint_measures(overlay, picture.project, picture.frame)
        for points in picture.straights:
            line = along_straight(picture.project, [points[0], points[-1]])
            paint_clicked(overlay, line.tolist(), points)
    paint_clicked(overlay, picture.corners, picture.corners)
    _own_boxes(overlay, picture, pointed_at)
    for face in picture.faces:
        outline = overlay.box(face, WHITE, 2, Qt.PenStyle.DotLine)
        overlay.chip(outline.bottomLeft(), "Click to use", WHITE)
    if layers.particles and scene.shows_rings:
        foot = _inside_frame(overlay, picture).bottomLeft()
        overlay.chip(foot, "○ proposed   ● refined", WHITE, upwards=True)


def _inside_frame(overlay: Overlay, picture: Picture) -> QRectF:
    """Where legends go, so that a copy of the panel is no wider than the frame."""
    seen = overlay.to_panel.mapRect(picture.bounds) & QRectF(overlay.painter.window())
    return seen.adjusted(_INSET_PX, _INSET_PX, -_INSET_PX, -_INSET_PX)


def _likelihoods(overlay: Overlay, sightings: list[Sighting]) -> None:
    """One map for each target: that of its first tracker which has one."""
    painted = set()
    for sighting in sightings:
        target_id = sighting.track.target.id
        if sighting.estimate.likelihood and target_id not in painted:
            painted.add(target_id)
            overlay.shades(sighting.estimate.likelihood)


def _trails_and_particles(overlay: Overlay, picture: Picture, scene: Scene) -> None:
    """They are faint over the targets, which would otherwise be buried."""

    def trails() -> None:
        for sighting in scene.sightings:
            for stretch in sighting.trail:
                overlay.line(stretch.tolist(), sighting.colour, 1)

    def particles() -> None:
        shows_rings = scene.shows_rings
        for sighting in scene.sightings:
            faint = QColor(sighting.colour)
            faint.setAlpha(_PROPOSED_ALPHA)
            overlay.rings(sighting.rings if shows_rings else [], faint, RING_RADIUS)
            overlay.dots(sighting.dots, sighting.colour)

    # Here the trackers' marks add up where they overlap, so each has a share of the opacity.
    share = 1 / math.sqrt(max(1, scene.tracker_count))
    if picture.layers.trails:
        overlay.faint_over(picture.targets, share * TRAIL_OPACITY, trails)
    if picture.layers.particles:
        overlay.faint_over(picture.targets, share * scene.particle_opacity, particles)


def _outlines(overlay: Overlay, picture: Picture, scene: Scene) -> None:
    """The trackers', those that the user has clicked out, and the clicks."""
    outlined = set()
    for sighting in scene.sightings:
        if sighting.outline:
            overlay.region(sighting.outline, sighting.colour, _TINT / scene.tracker_count)
            outlined.add(sighting.track.target.id)
    for target, _, _ in picture.boxes:
        drawn = picture.project and drawn_outline(picture.project, target, picture.frame)
        if drawn and target.id not in outlined:
            overlay.region(drawn, target.colour, _TINT)
    for point, is_inside in picture.clicks:
        overlay.dots([(*point, 3.5)], WHITE if is_inside else _OUTSIDE_COLOUR)


def _box(overlay: Overlay, sighting: Sighting) -> None:
    if box := sighting.estimate.box:
        unsure = sighting.estimate.status is Status.UNCERTAIN
        style = Qt.PenStyle.DashLine if unsure else Qt.PenStyle.SolidLine
        overlay.box(box, sighting.colour, 1.8, style)


def _title(overlay: Overlay, picture: Picture, tracker: Label, scene: Scene) -> Label:
    """With one target it is that target's label, which gives the status too."""
    if picture.has_one_target and scene.sightings:
        tracker = tracker._replace(text=scene.sightings[0].label)
    panel = QRectF(overlay.painter.window())
    if scene.boxes and not any(panel.intersects(overlay.outline(box)) for box in scene.boxes):
        return tracker._replace(text=f"{tracker.text}: out of view")
    return tracker


def _labels(overlay: Overlay, picture: Picture, scene: Scene) -> None:
    if picture.title and picture.has_one_target:
        return
    labels = scene.labels(picture.has_one_target)
    legend = [label for label in labels if label.box is None]
    if picture.truth and picture.layers.truth and not picture.title:
        legend.append(Label(TRUTH_LABEL, TRUTH_COLOUR))
    overlay.legend(_inside_frame(overlay, picture).topLeft(), legend)
    panel = QRectF(overlay.painter.window())
    for text, colour, beside in labels:
        if beside and panel.intersects(outline := overlay.outline(beside)):
            overlay.chip(outline.topLeft(), text, colour, upwards=True)


def _own_boxes(overlay: Overlay, picture: Picture, pointed_at: TargetBox | None) -> None:
    """What the user has drawn, and handles on what the user can drag."""
    if picture.selected and picture.marks:
        overlay.line(picture.marks, picture.selected.colour, 1)
        overlay.rings(picture.marks, picture.selected.colour, 2.5)
    several_targets = not picture.has_one_target
    labelled = {sighting.track.target.id for sighting in picture.sightings}
    for each in picture.boxes:
        target = each.target
        if each.is_keyframe:
            outline = overlay.box(each.box, target.colour, 2)
            if several_targets and target.id not in labelled and picture.layers.labels:
                overlay.chip(outline.topLeft(), target.name, target.colour, upwards=True)
        stands_out = each is picture.selected_box and (each.is_keyframe or several_targets)
        if (stands_out or each == pointed_at) and not target.locked:
            _handles(overlay, each)


def _handles(overlay: Overlay, held: TargetBox) -> None:
    outline = overlay.outline(held.box)
    is_small = min(outline.width(), outline.height()) < _ROOM_FOR_ALL_HANDLES
    square = QRectF(0, 0, _HANDLE_PX, _HANDLE_PX)
    overlay.painter.setPen(QPen(QColor(held.target.colour), 1.5))
    overlay.painter.setBrush(QColor(WHITE))
    for handle in HANDLES:
        if not (is_small and 0.5 in handle):
            square.moveCenter(handle.on(outline))
            overlay.painter.drawRect(square)
