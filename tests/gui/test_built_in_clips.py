import pytest

from tracker.base.assets import DEMO_VIDEO, DESERT_VIDEO
from tracker.gui.video.files.recent import recent_files
from tracker.tracking.registry import CHAPTER_TRACKERS


@pytest.mark.parametrize(
    ("entry", "video", "preset", "trackers"),
    [
        ("Try the demo", DESERT_VIDEO, "classic", CHAPTER_TRACKERS),
        ("Try the pillar clip", DEMO_VIDEO, "robust", ("pf-de",)),
    ],
)
def test_a_built_in_clip_opens_ready_to_track(user, entry, video, preset, trackers):
    user.pick(user.menu("File"), entry)
    user.until(lambda: user.view and user.session.frame)
    project = user.session.project
    assert project.video_path == video
    assert (project.setup.preset, project.setup.trackers) == (preset, trackers)
    (target,) = project.targets
    assert target.keyframes[0] == pytest.approx(project.truth[0])
    assert not recent_files()
