"""Getting models, from a stand-in for Hugging Face."""

import hashlib
import os
import pickle
import re
import subprocess
import sys
import time

import pytest
from huggingface_hub import constants

from hub import CONTENT, FACTS
from tracker.cli.options import setup_of
from tracker.networks import checking
from tracker.networks.catalogue import MODELS
from tracker.networks.store import (
    ModelUnavailableError,
    find_model,
    model_file,
    refusing_unseen_downloads,
)

OTHER = CONTENT[::-1]


def test_a_model_is_downloaded_once_by_its_revision_and_says_so(hub, capsys):
    assert find_model("robust") is None
    assert model_file("robust").read_bytes() == CONTENT
    assert model_file("robust") == find_model("robust")
    ((path, _),) = hub.requests
    assert path == f"/timm/resnet18.a1_in1k/resolve/{MODELS['robust'].revision}/model.safetensors"
    assert capsys.readouterr().err.count("Downloading ResNet-18 (300 kB)") == 1


def test_no_token_and_nothing_about_the_machine_is_sent(hub, monkeypatch):
    monkeypatch.setenv("HF_TOKEN", "hf_made_up")
    model_file("robust")
    for path, headers in hub.enquiries + hub.requests:
        assert path.endswith("model.safetensors")
        assert "Authorization" not in headers
        assert ";" not in headers["User-Agent"]  # the hub's telemetry is a list there


def test_every_model_is_pinned_to_a_commit():
    assert all(re.fullmatch("[0-9a-f]{40}", model.revision) for model in MODELS.values())


@pytest.mark.parametrize(
    ("method", "mishap"),
    [("HEAD", 429), ("HEAD", 503), ("HEAD", "drop"), ("GET", 429), ("GET", "drop")],
)
def test_a_passing_fault_does_not_cost_the_default_preset(hub, method, mishap):
    hub.mishaps[method] = [mishap] * 3
    assert setup_of(None, None, 0, None, None).preset == "robust"
    assert hub.mishaps[method] == []


def test_a_dropped_download_goes_on_from_where_it_was(hub):
    hub.mishaps["GET"] = ["drop"]
    seen = []
    assert model_file("robust", seen.append).read_bytes() == CONTENT
    assert [headers["Range"] is not None for _, headers in hub.requests] == [False, True]
    assert seen == sorted(set(seen)) and seen[-1] == len(CONTENT)


def test_a_model_that_an_earlier_version_downloaded_is_found(hub):
    path = hub.home / "swarmtrack/timm/resnet18.a1_in1k/model.safetensors"
    path.parent.mkdir(parents=True)
    path.write_bytes(CONTENT)
    assert (model_file("robust"), hub.enquiries) == (path, [])


@pytest.mark.parametrize(
    ("fault", "value", "cause"),
    [
        ("cut_off", True, "cut off"),
        ("body", OTHER, "not the expected one"),
        ("body", CONTENT + b"more", "not the expected one"),
        ("body", b"<html>Sign in to the wifi</html>", "not the expected one"),
        ("status", 403, "answered 403"),
    ],
    ids=["cut off", "wrong hash", "too long", "a web page", "refused"],
)
def test_a_bad_download_leaves_nothing_and_the_next_works(hub, fault, value, cause):
    usual = getattr(hub, fault)
    setattr(hub, fault, value)
    with pytest.raises(ModelUnavailableError, match=f"{cause}.*models --fetch robust"):
        model_file("robust")
    assert hub.files() == []
    setattr(hub, fault, usual)
    assert model_file("robust").read_bytes() == CONTENT


def test_with_no_network_only_a_missing_model_is_refused(hub, cli):
    path = model_file("faces")
    hub.unplug()
    assert model_file("faces") == path
    code, _, err = cli("models", "--fetch", "robust")
    assert code == 2 and "Downloading ResNet" not in err
    assert "no connection" in err and "SWARMTRACK_MODELS" in err


def test_offline_mode_is_obeyed_and_the_error_can_cross_processes(hub, monkeypatch, capsys):
    monkeypatch.setattr(constants, "HF_HUB_OFFLINE", True)
    with pytest.raises(ModelUnavailableError, match="HF_HUB_OFFLINE is set") as caught:
        model_file("robust")
    assert (hub.requests, capsys.readouterr().err) == ([], "")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_a_home_that_cannot_be_written_is_explained(hub):
    hub.home.write_text("a file, where the folder should be")
    with pytest.raises(ModelUnavailableError, match=r"cannot be saved.*HF_HOME"):
        model_file("robust")


def test_progress_can_cancel_part_way(hub):
    def cancel(received):
        if 0 < received < len(CONTENT):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model_file("robust", cancel)
    assert hub.files() == []


def test_a_window_downloads_only_where_it_shows_progress(hub):
    with refusing_unseen_downloads("use the menu"):
        with pytest.raises(ModelUnavailableError, match="use the menu"):
            model_file("robust")
        assert hub.requests == []
        assert model_file("robust", lambda received: None) == model_file("robust")


FETCH = f"""
from tracker.networks.store import MODELS, model_file
MODELS["robust"] = MODELS["robust"]._replace(**{FACTS})
print(model_file("robust", lambda received: print(received, flush=True)))
"""


def start_fetching():
    return subprocess.Popen([sys.executable, "-c", FETCH], stdout=subprocess.PIPE, text=True)


def test_two_processes_at_once_download_once(hub):
    hub.go_on.clear()
    processes = [start_fetching(), start_fetching()]
    deadline = time.monotonic() + 60
    while len(hub.enquiries) < 4 and time.monotonic() < deadline:  # each asks twice
        time.sleep(0.01)
    hub.go_on.set()
    paths = {each.communicate(timeout=60)[0].splitlines()[-1] for each in processes}
    assert paths == {str(find_model("robust"))}
    assert len(hub.requests) == 1


def test_a_killed_download_blocks_nothing_and_its_draft_is_cleared(hub):
    hub.go_on.clear()
    with start_fetching() as process:
        assert int(process.stdout.readline()) > 0
        process.kill()
    hub.go_on.set()
    assert hub.files() and not find_model("robust")
    model_file("robust")
    assert hub.files() == ["model.safetensors"]


def test_a_file_is_hashed_once_until_it_changes(hub, monkeypatch):
    path = model_file("robust")
    hashed = []
    digest = hashlib.file_digest
    monkeypatch.setattr(hashlib, "file_digest", lambda *given: hashed.append(1) or digest(*given))
    monkeypatch.setattr(checking, "_SETTLED_S", 0.02)
    time.sleep(0.05)
    assert [find_model("robust") for _ in range(3)] == [path] * 3
    assert len(hashed) == 1

    before = path.stat()
    path.write_bytes(OTHER)
    if os.name != "nt":  # which keeps no other time of change
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert find_model("robust") is None
    assert model_file("robust").read_bytes() == CONTENT


def test_a_folder_is_carried_to_an_offline_machine(hub, cli, tmp_path, monkeypatch):
    stick = tmp_path / "stick é"
    assert cli("models", "--to", stick)[0] == 2  # there is nothing to copy yet
    assert cli("models", "--fetch", "robust")[0] == 0
    assert cli("models", "--to", stick)[0] == 0
    assert cli("models", "--fetch", "faces", "--to", stick)[0] == 0
    assert len(hub.requests) == 2

    hub.unplug()
    monkeypatch.setenv("SWARMTRACK_MODELS", str(stick))
    rows = [line.split() for line in cli("models")[1].splitlines()[2:5]]
    assert {row[0]: row[-1] for row in rows} == {"robust": "yes", "precise": "no", "faces": "yes"}
    assert model_file("robust").is_relative_to(stick)  # although it was downloaded too
    model_file("faces").write_bytes(OTHER)
    with pytest.raises(ModelUnavailableError, match=r"damaged in .*stick é"):
        model_file("faces")


def test_an_unknown_name_is_refused_before_any_download(hub, cli):
    code, _, err = cli("models", "--fetch", "robust", "--fetch", "face")
    assert (code, hub.requests) == (2, [])
    assert "faces" in err
