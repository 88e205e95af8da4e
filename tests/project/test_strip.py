"""The strip of frames, and getting back the particles that it shows."""

from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest

import clips
from projects import overwrite, state_of
from tracker import open_video
from tracker.base.errors import InputError
from tracker.formats.strip import render_strip
from tracker.formats.strip_layout import Strip, parse_frames
from tracker.project import edits
from tracker.project.particles_again import lacking_particles, with_particles
from tracker.project.parts import Setup
from tracker.project.planning import plan_all
from tracker.project.project import Project
from tracker.project.running import run_legs
from tracker.project.trajectory import Details
from tracker.tracking.boxes import Box


@pytest.fixture
def video(clip):
    with open_video(clip) as opened:
        yield opened


@pytest.fixture
def tracked(video):
    project = Project.of(video)
    project.details = Details(2**24)
    project.setup = Setup(trackers=("pf", "pf-de"), preset="classic", seed=3, direction="both")
    edits.set_keyframe(project, edits.add_target(project), 4, Box(*clips.true_box(4)))
    list(run_legs(video, project, plan_all(project)))
    return project


def recovered(video, project, frames):
    """The project with its particles, and how many frames had to be tracked."""
    steps, count = with_particles(video, project, frames), 0
    try:
        while next(steps):
            count += 1
    except StopIteration as stop:
        return stop.value, count


@pytest.mark.parametrize("change", [{}, {"seed": 9, "preset": "fast", "direction": "forwards"}])
def test_the_very_particles_come_back_even_if_the_setup_has_changed(video, tracked, change):
    reopened = replace(tracked, details=Details(0), setup=tracked.setup.changed(**change))
    before = state_of(reopened)
    found, _ = recovered(video, reopened, [1, 4, 12])
    assert state_of(reopened) == before
    for track in tracked.tracks():
        for frame in (1, 12):
            particles = found.estimate(track, frame).particles
            assert len(particles) == 52
            assert np.array_equal(particles, tracked.estimate(track, frame).particles)


def test_it_tracks_no_further_than_it_must(video, tracked):
    assert recovered(video, tracked, [12])[1] == 0
    assert recovered(video, replace(tracked, details=Details(0)), [12])[1] == 9  # frames 4 to 12


def test_particles_of_another_result_are_not_shown_and_the_strip_says_so(video, tracked):
    overwrite(tracked.trajectories[1, "pf"], [12], box=(60, 60, 36, 44))
    found, _ = recovered(video, tracked, [12])
    assert lacking_particles(found, [12]) == [(1, "pf", 12)]
    found.setup = found.setup.changed(seed=1)
    svg = render_strip(video, found, Strip((12,)), "svg").decode()
    assert "PF: particles not shown" in svg
    assert "out of date" in svg


@pytest.mark.parametrize(("a_row_each", "panels"), [(False, 2), (True, 4)])
def test_it_has_a_panel_for_each_frame_and_dots_in_each_colour(video, tracked, a_row_each, panels):
    svg = render_strip(video, tracked, Strip((8, 20), a_row_each, boxes=False), "svg")
    root = ElementTree.fromstring(svg)
    assert len(root.findall(".//{*}image")) == panels
    for colour in ("#ffd60a", "#2fd158"):
        paths = (each for each in root.findall(".//{*}path") if colour in each.get("style", ""))
        assert [each.get("d").count("M") for each in paths].count(52) == 2


def test_frames_are_read_in_any_order_and_bad_ones_are_refused(tracked):
    assert parse_frames("20 0,5; 5", tracked) == (0, 5, 20)
    for text in ("", "1-3", "40", "²", "9" * 5000, " ".join(map(str, range(13)))):
        with pytest.raises(InputError):
            parse_frames(text, tracked)
