"""The pictures on the cards, and their order."""

import numpy as np

import clips
from projects import add_track
from tracker import open_video
from tracker.gui.video.files.portraits import Portraits, longest_first
from tracker.project.project import Project

BOX = (100, 60, 40, 40)


def portraits(tmp_path, images, tracks, finds=()):
    with open_video(clips.encode(tmp_path / "a.mp4", images)) as video:
        project = Project.of(video)
        for number, boxes in enumerate(tracks):
            add_track(project, f"face {number}", boxes)
        for frame, faces in enumerate(finds):
            project.found_faces.add("yunet", frame, np.reshape(faces, (-1, 5)))
        *_, albums = Portraits(video, 60).albums(project)
    return {key: longest_first(album)[0] for key, album in albums.items()}


def plain(level):
    return np.full((clips.HEIGHT, clips.WIDTH, 3), level, np.uint8)


def test_the_picture_is_from_where_the_finder_saw_the_face_alone(tmp_path):
    own, neighbour = (*BOX, 0.9), (120, 70, 40, 40, 0.9)
    finds = [[own], [own, neighbour], [], [], []]
    assert portraits(tmp_path, [plain(99)] * 5, [[BOX] * 5], finds)[1].frame == 0


def test_a_dark_face_stands_out_and_the_frames_edge_is_not_smeared(tmp_path):
    picture = portraits(tmp_path, [plain(60)], [[(0, 60, 40, 40)]])[1].picture
    assert picture[30, 30].min() > 150
    assert 0 < picture[2, 57].max() < 30
    assert picture[:, :9].max() == 0


def test_people_in_the_same_colours_lie_side_by_side_whatever_their_pose(tmp_path):
    rng = np.random.default_rng(0)
    tints = [(1, 0.2, 0.2), (0.2, 0.2, 1)] * 4
    images = [
        (rng.integers(100, 250, plain(0).shape[:2])[..., None] * x).astype("u1") for x in tints
    ]
    tracks = [[BOX if frame == own else ... for frame in range(8)] for own in range(8)]
    kinds = [key % 2 for key in portraits(tmp_path, images, tracks)]
    assert np.count_nonzero(np.diff(kinds)) == 1
