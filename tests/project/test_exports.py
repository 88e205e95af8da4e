import csv
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import clips
from projects import add_track, made_up
from tracker import open_video
from tracker.formats.formats import export_trajectories
from tracker.project import edits
from tracker.tracking.boxes import Box

NAMES = ["=1+1", "<b>", 'a,"b', "$x^$ & 動"]


@pytest.fixture
def export(tmp_path):
    def written(name, target="ball", **options):
        boxes = [..., (0, 2, 10, 20), (1.5, 2, 10, 20), None, None, (4, 2, 10, 20), ...]
        project = made_up(boxes, target)
        edits.set_keyframe(project, 1, 1, Box(0, 2, 10, 20))
        export_trajectories(project, tmp_path / "out", name, **options)
        return (tmp_path / "out").read_text("utf-8")

    return written


def test_csv(export):
    lines = export("csv").splitlines()
    assert lines[0].startswith(
        "frame,time_s,target,tracker,x,y,width,height,center_x,center_y,confidence,status,"
    )
    assert lines[2].startswith("2,0.2,ball,pf-de,1.5,2.0,10.0,20.0,6.5,12.0,0.75,tracked,")
    assert lines[3].startswith("3,0.3,ball,pf-de,,,,,,,0.1,lost,")
    assert len(lines) == 6
    assert (
        export("csv", "a.b", decimal_comma=True)
        .splitlines()[2]
        .startswith("2;0,2;a.b;pf-de;1,5;2,0;")
    )


def test_json(export):
    rows = json.loads(export("json"))["rows"]
    assert [row["x"] for row in rows] == [0, 1.5, None, None, 4]


def test_benchmark_formats(export):
    none = "NaN,NaN,NaN,NaN"
    assert export("otb").split() == [
        none,
        "1,3,10,20",
        "2.5,3,10,20",
        none,
        none,
        "5,3,10,20",
        none,
    ]
    assert export("vot").split() == ["0", "1", "1.5,2,10,20", "2", "0", "4,2,10,20", "0"]
    assert export("mot").split() == [
        "2,1,1,3,10,20,1,-1,-1,-1",
        "3,1,2.5,3,10,20,0.75,-1,-1,-1",
        "6,1,5,3,10,20,0.75,-1,-1,-1",
    ]


def test_cvat_ends_each_visible_stretch(export):
    boxes = ElementTree.fromstring(export("cvat")).findall("track/box")
    assert [box.get("frame") + box.get("outside") for box in boxes] == [
        "10",
        "20",
        "31",
        "50",
        "61",
    ]
    assert {box.get("keyframe") for box in boxes} == {"1"}
    assert [float(boxes[1].get(side)) for side in ("xtl", "ytl", "xbr", "ybr")] == [
        1.5,
        2,
        11.5,
        22,
    ]


@pytest.mark.parametrize("name", NAMES)
def test_a_name_stays_text(export, name):
    cell = next(csv.DictReader(export("csv", name).splitlines()))["target"]
    assert cell == ("'=1+1" if name == "=1+1" else name)
    assert json.loads(export("json", name))["rows"][0]["target"] == name
    assert ElementTree.fromstring(export("cvat", name)).find("track").get("label") == name


def test_a_one_track_format_gets_a_file_for_each(tmp_path):
    project = made_up([(1, 1, 9, 9)])
    add_track(project, "../b", [(2, 2, 9, 9)])
    written = export_trajectories(project, tmp_path / "out.txt", "otb")
    assert {path.name: path.read_text() for path in written} == {
        "out.1-ball.pf-de.txt": "2,2,9,9\n",
        "out.2-b.pf-de.txt": "3,3,9,9\n",
    }


def test_pictures_and_the_report(tmp_path, cli):
    times = np.cumsum(np.r_[0, np.random.default_rng(0).uniform(0.08, 0.2, 11)])
    source = clips.encode(tmp_path / "in.mp4", [clips.scene(n) for n in range(12)], times)
    files = {"--video-out": "a.mp4", "--gif": "a.gif", "--plots": "a.svg", "--report": "a.html"}
    flags = [part for flag, name in files.items() for part in (flag, tmp_path / name)]
    targets = ["--box", clips.BOX, "--name", NAMES[1], "--box", "150,20,30,30", "--name", NAMES[3]]
    trackers = ["--tracker", "pf-de", "--tracker", "pf-pso", "--side-by-side"]
    assert cli("track", source, *targets, *trackers, *flags)[0] == 0

    video = open_video(tmp_path / "a.mp4")
    assert (video.width, video.height) == (2 * clips.WIDTH, clips.HEIGHT)
    np.testing.assert_allclose(video.times_s, times, atol=1e-4)
    x, y, width, height = clips.true_box(8).round().astype(int)
    for panel, colour in enumerate([(88, 209, 47), (199, 110, 255)]):
        edge = video[8].image[y + height - 3 : y + height + 3, panel * clips.WIDTH + x + width // 2]
        assert np.abs(edge.astype(int) - colour).max(axis=1).min() < 60
    assert Image.open(tmp_path / "a.gif").n_frames == 12
    assert ElementTree.parse(tmp_path / "a.svg").getroot().tag.endswith("svg")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "&lt;b&gt;" in page
    assert "<b>" not in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
