"""Compare, the one preset of all the trackers, and mixed rows."""

import colorsys
from itertools import combinations

import numpy as np
import pytest

from tracker.hybrids import HYBRIDS
from tracker.tracking.registry import PRESETS, tracker_entry

FOUR = ("pf", "pf-de", "pf-pso", "pf-psodv")


def still(frame):
    return (20, 20, 30, 40)


def rgb(name):
    return np.array(list(bytes.fromhex(tracker_entry(name).colour[1:]))) / 255


def test_compare_gives_the_four_and_one_control_switches_them(open_made_up):
    user = open_made_up({("a", "pf-de"): still})
    project, trackers = user.session.project, user.view.sidebar.trackers
    user.click(trackers.compare_button)
    assert project.setup.trackers == FOUR
    assert project.main_tracker == "pf-de"
    assert not trackers.compare_button.isVisible()
    for preset in PRESETS:
        user.select(trackers.presets.dropdown, preset)
        assert [spec.preset for spec in project.setup.specs()] == [preset] * 4
        assert project.setup.trackers == FOUR
        assert PRESETS[preset].summary in trackers.presets.summary.text()
    assert not any(row.preset.isVisible() for row in trackers.rows)


def test_rows_can_be_mixed_and_made_one_again(open_made_up):
    user = open_made_up({("a", "pf"): still, ("a", "pf-de"): still})
    project, trackers = user.session.project, user.view.sidebar.trackers
    user.select(trackers.presets.dropdown, "mixed")
    user.select(trackers.rows[1].preset, "classic")
    assert project.setup.trackers == ("pf", "pf-de@classic")
    user.select(trackers.presets.dropdown, "fast")
    assert (project.setup.trackers, project.setup.preset) == (("pf", "pf-de"), "fast")
    user.press("Ctrl+Z")
    assert trackers.presets.dropdown.currentText().startswith("mixed")
    assert trackers.rows[1].preset.isVisible()


def test_a_row_that_is_already_on_the_preset_keeps_its_results_and_settings(open_made_up):
    moved = (60, 20, 30, 40)
    user = open_made_up({("a", "pf-de"): still, ("a", "pf-de@classic"): lambda _: moved})
    own = {"pf-de.generations": 1, "pf-de@classic.generations": 2}
    user.session.edit_setup("Set", settings=own)
    user.select(user.view.sidebar.trackers.presets.dropdown, "classic")
    (spec,) = user.session.project.setup.specs()
    assert (spec.name, spec.preset, spec.settings) == ("pf-de", "classic", {"generations": 2})
    assert tuple(user.trajectory().boxes[5]) == moved
    assert user.message.startswith("The results of PF + DE were removed")


@pytest.mark.parametrize("method", HYBRIDS)
def test_a_method_keeps_its_hue_and_its_presets_differ_in_shade(method):
    colours = [rgb(method), *(rgb(f"{method}@{preset}") for preset in PRESETS)]
    hues = [360 * colorsys.rgb_to_hls(*each)[0] for each in colours]
    assert np.ptp(hues) < 2
    assert min(np.linalg.norm(a - b) for a, b in combinations(colours, 2)) > 0.25
