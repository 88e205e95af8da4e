"""`swarmtrack info --cuts`."""

import json

import clips


def test_the_first_frame_of_each_new_shot_is_listed(cli, tmp_path):
    path = tmp_path / "edited.mp4"
    clips.encode(path, [clips.backdrop(frame // 5) for frame in range(15)])
    assert json.loads(cli("info", path, "--cuts", "--json")[1])["cuts"] == [5, 10]
    assert cli("info", path, "--cuts")[1].splitlines()[-1] == "cuts         [5, 10]"
