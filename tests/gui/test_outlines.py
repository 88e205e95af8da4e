"""Select, the preset precise and its repairs, in the window."""

import numpy as np
import pytest

import clips
from projects import add_track, overwrite
from tracker import Status, open_video
from tracker.formats.dataset import DatasetOptions, export_dataset
from tracker.gui.video.files.options_dialog import OptionsDialog
from tracker.project.outlines import drawn_outline
from tracker.project.project import Project
from user import SHIFT

IMAGES, MASKS = zip(*map(clips.animal, range(5)), strict=True)


@pytest.fixture
def zoologist(user, tmp_path):
    user.open(clips.encode(tmp_path / "animal.mp4", IMAGES))
    return user


def test_a_click_gives_an_outline_that_precise_follows_and_exports(zoologist, tmp_path):
    user, session = zoologist, zoologist.session
    user.press("E")
    user.drag((60, 75), (60, 75), keys=SHIFT)
    assert "Click the object first" in user.message
    user.tap((60, 75))
    user.until(lambda: session.target.keyframes)
    assert clips.overlap(drawn_outline(session.project, session.target, 0).mask(), MASKS[0]) > 0.85
    user.press("Ctrl+Z")
    assert not (session.target.keyframes or user.picture.clicks)
    user.press("Ctrl+Y")

    presets = user.view.sidebar.trackers.presets
    user.select(presets.dropdown, "precise")
    assert "outline" in presets.summary.text()
    user.track()
    user.scrub(4)
    assert clips.overlap(user.picture.sightings[0].outline.mask(), MASKS[4]) > 0.8
    user.export("Outlines", tmp_path / "masks")
    assert len(list((tmp_path / "masks").glob("*.png"))) == 5


def test_a_doubt_is_tracked_again_with_precise_and_the_rest_stays(zoologist):
    user = zoologist
    user.draw(clips.box_of(MASKS[0]))
    user.track()
    assert not user.view.controls.repair.isVisible()
    overwrite(user.trajectory(), [2], status=Status.UNCERTAIN)
    before = user.trajectory().boxes
    user.scrub(2)
    user.click(user.view.controls.repair)
    user.until(lambda: not user.view.tracking.running)
    assert user.trajectory().at(2).status is Status.TRACKED
    assert user.picture.sightings[0].outline
    assert not user.picture.sightings[0].is_stale
    assert np.array_equal(user.trajectory().boxes[3:], before[3:])


def test_a_data_set_adds_up_and_the_users_file_is_never_offered_for_replacing(
    zoologist, clip, tmp_path
):
    user, folder = zoologist, tmp_path / "set"

    def export(*answers):
        user.pick(user.view.exports, "Data set")
        user.answers = [folder, *answers]
        user.click(user.window.findChildren(OptionsDialog)[-1].export)
        user.settle()
        assert user.answers == []

    with open_video(clip) as video:
        other = Project.of(video)
        add_track(other, "ball", [(9, 9, 20, 20)] * len(video))
        list(export_dataset(video, other, folder, DatasetOptions(every=20)))
    user.draw(clips.box_of(MASKS[0]))
    user.track()
    export()
    assert "Wrote the data set" in user.message
    export("Replace")
    assert len(list(folder.glob("images/*"))) == 2 + 5
    (folder / "annotations.json").write_text("mine")
    export()
    assert "was changed after it was exported" in user.message
