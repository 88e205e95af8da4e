"""Carrying a project's setup over to another video that was shot in the same way."""

from typing import Literal, Self

from tracker.base.errors import InputError
from tracker.base.settings import Settings
from tracker.measurement.curves import gauge_name
from tracker.measurement.edits import calibrate
from tracker.measurement.kept_fits import curve_name, fit_title
from tracker.measurement.markings import seen_on
from tracker.measurement.steadying import reference_frame
from tracker.project.edits import change_target
from tracker.project.parts import Calibration, FitRequest, Gauge, Point, Setup, Target, Zone
from tracker.project.project import Project

_Place = Literal["start", "first box", "elsewhere"]


def first_box_frame(project: Project) -> int | None:
    return min((frame for target in project.targets for frame in target.starts), default=None)


class Rig(Settings):
    """All of a project that holds for the next video too. Its marks are in one frame's pixels."""

    size: tuple[int, int, float]  # the width, the height and the pixel aspect
    setup: Setup
    chosen_tracker: str | None
    targets: tuple[Target, ...]  # with no boxes
    calibration: Calibration
    zones: tuple[Zone, ...]
    gauges: dict[str, Gauge]  # by name
    fits: tuple[tuple[str, FitRequest], ...]  # each with its title
    marked_on: int  # the frame whose pixels the marks are in
    first_box: int  # the frame that the fits' ranges count from
    time_zero: _Place
    had_range: bool

    @classmethod
    def of(cls, project: Project) -> Self:
        calibration, setup = project.calibration, project.setup
        first_box = first_box_frame(project) or 0
        places: dict[int, _Place] = {first_box: "first box", 0: "start"}

        def on_one_frame(points: tuple[Point, ...], drawn_on: int) -> tuple[Point, ...]:
            frame = reference_frame(project)
            moved = seen_on(project, points, drawn_on, frame) if drawn_on != frame else []
            return tuple(moved) or points

        if calibration.origin:
            (origin,) = on_one_frame((calibration.origin,), calibration.origin_frame)
            calibration = calibration.changed(origin=origin)
        return cls(
            size=_size(project),
            # Backwards from a box near the start, next to nothing would be tracked.
            setup=setup.changed(
                range=None, direction="forwards" if setup.direction == "forwards" else "both"
            ),
            chosen_tracker=project.chosen_tracker,
            targets=tuple(
                Target(id=each.id, name=each.name, colour=each.colour, label=each.label)
                for each in project.targets
            ),
            calibration=calibration,
            zones=tuple(
                zone.changed(corners=on_one_frame(zone.corners, zone.frame))
                for zone in project.zones
            ),
            gauges={gauge_name(project, gauge): gauge for gauge in project.gauges},
            fits=tuple((fit_title(curve_name(project, fit), fit), fit) for fit in project.fits),
            marked_on=reference_frame(project),
            first_box=first_box,
            time_zero=places.get(calibration.time_zero, "elsewhere"),
            had_range=project.frame_range != (0, project.frame_count - 1),
        )

    def carry_to(self, project: Project, frame: int) -> list[str]:
        """Set up a project that has its targets, and its first box on `frame`.

        Targets are matched by name. It returns a sentence on each thing that is not as it was.
        """
        if _size(project) != self.size:
            raise InputError(
                f"This video is {_shown(*_size(project))} and the setup is for "
                f"{_shown(*self.size)}, so its marks would be misplaced; set this one up by itself."
            )
        own_ids = {target.name: target.id for target in project.targets}
        ids = {each.id: own_ids[each.name] for each in self.targets if each.name in own_ids}
        for target in self.targets:
            if target.id in ids:
                change_target(project, ids[target.id], colour=target.colour, label=target.label)
        project.setup = self.setup
        is_run = self.chosen_tracker in self.setup.trackers
        project.chosen_tracker = self.chosen_tracker if is_run else None
        marked_on, remarks = self._frame_for_marks(project, frame, ids)
        project.zones = tuple(zone.changed(frame=marked_on) for zone in self.zones)
        return [
            *remarks,
            *["The setup's range of frames is left out, as it was of another video."]
            * self.had_range,
            *self._carry_calibration(project, frame, marked_on, ids),
            *self._carry_gauges(project, ids),
            *self._carry_fits(project, frame, ids),
        ]

    def _frame_for_marks(
        self, project: Project, first_box: int, ids: dict[int, int]
    ) -> tuple[int, list[str]]:
        """The one of the same number, unless nothing could be measured from there."""
        frame, reason = min(self.marked_on, project.frame_count - 1), "this video ends there"
        is_forwards = self.setup.direction == "forwards"
        if self.calibration.landmark in ids and is_forwards and frame < first_box:
            frame, reason = first_box, "the fixed point is not tracked before then"
        has_marks = self.calibration.has_scale or self.calibration.origin or self.zones
        note = f"The marks of frame {self.marked_on} are on frame {frame} here, as {reason}."
        return frame, [note] * bool(has_marks and frame != self.marked_on)

    def _carry_calibration(
        self, project: Project, frame: int, marked_on: int, ids: dict[int, int]
    ) -> list[str]:
        old = self.calibration
        own = {
            "frame": marked_on,
            "origin_frame": marked_on,
            "straight": tuple(line.changed(frame=marked_on) for line in old.straight),
            "time_zero": frame if self.time_zero == "first box" else 0,
            "landmark": None if old.landmark is None else ids.get(old.landmark),
        }
        calibrate(project, **dict(old) | own)
        notes = []
        if self.time_zero == "elsewhere":
            notes.append(
                f"Time counts from frame 0, as the setup's time zero, frame {old.time_zero}, "
                "was of another video."
            )
        if old.landmark is not None and old.landmark not in ids:
            name = next(each.name for each in self.targets if each.id == old.landmark)
            calibrate(project, camera="moving")  # a fixed point is named only if it does move
            notes.append(
                f"No target is named {name}, the fixed point, "
                "so the camera's motion is told from the background."
            )
        return notes

    def _carry_gauges(self, project: Project, ids: dict[int, int]) -> list[str]:
        kept = [gauge for gauge in self.gauges.values() if {*gauge.targets} <= ids.keys()]
        project.gauges = tuple(
            Gauge(targets=tuple(ids[each] for each in gauge.targets)) for gauge in kept
        )
        return [_lacks_target(name) for name, gauge in self.gauges.items() if gauge not in kept]

    def _carry_fits(self, project: Project, frame: int, ids: dict[int, int]) -> list[str]:
        """A fit that all the subjects had also goes to the targets with new names."""
        subjects = {each.id for each in self.targets} - {self.calibration.landmark}
        newcomers = [(each.id,) for each in project.targets if each.id not in ids.values()]
        had = {fit for _, fit in self.fits}
        fits, notes = [], []
        for title, fit in self.fits:
            owners = [tuple(map(ids.get, fit.targets))] if {*fit.targets} <= ids.keys() else []
            if all(fit.changed(targets=(each,)) in had for each in subjects):
                owners += newcomers
            elif not owners:
                notes.append(_lacks_target(title))
            if fit.frames and owners:
                first, last = (each + frame - self.first_box for each in fit.frames)
                first, last = max(first, 0), min(last, project.frame_count - 1)
                if first > last:
                    notes.append(f'"{title}" is left out, as this video has no such frames.')
                    continue
                notes.append(
                    f'"{title}" is fitted to frames {first} to {last} here, by their place '
                    "from the first box; check that they suit this video."
                )
                fit = fit.changed(frames=(first, last))
            fits += [fit.changed(targets=each) for each in owners]
        project.fits = tuple(dict.fromkeys(fits))
        return notes


def _size(project: Project) -> tuple[int, int, float]:
    return project.video.width, project.video.height, round(project.video.pixel_aspect, 3)


def _shown(width: int, height: int, aspect: float) -> str:
    return f"{width}×{height}" + f" with a pixel aspect of {aspect:g}" * (aspect != 1)


def _lacks_target(title: str) -> str:
    return f'"{title}" is left out, for want of a target of that name.'
