"""The scripts that install and start Swarmtrack, with pip and the program stood in for."""

import importlib
from pathlib import Path
from types import SimpleNamespace

import pytest

from tracker import InputError

ROOT = Path(__file__).parents[1]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module


@pytest.fixture
def pip(script, tmp_path, monkeypatch):
    """Records whether each install was pinned; only those in `.works` succeed."""
    environment = script("environment")
    fake = SimpleNamespace(calls=[], works={"pinned", "unpinned"})

    def run(command, **_):
        fake.calls.append("pinned" if "--constraint" in command else "unpinned")
        return SimpleNamespace(returncode=int(fake.calls[-1] not in fake.works))

    monkeypatch.setattr(environment, "FOLDER", tmp_path)
    monkeypatch.setattr(environment.venv, "create", lambda *_, **__: None)
    monkeypatch.setattr(environment.subprocess, "run", run)
    return fake


@pytest.mark.parametrize(
    ("works", "calls"), [("pinned", ["pinned"]), ("unpinned", ["pinned", "unpinned"])]
)
def test_pins_without_wheels_are_tried_again_unpinned_once(script, pip, capsys, works, calls):
    pip.works = {works}
    script("environment").prepare()
    script("environment").prepare()
    assert pip.calls == calls
    assert ("trying again unpinned" in capsys.readouterr().err) == (works == "unpinned")


@pytest.mark.parametrize(("works", "pins_only"), [(set(), False), ({"unpinned"}, True)])
def test_a_failed_install_is_not_remembered_as_done(script, pip, tmp_path, works, pins_only):
    pip.works = works
    with pytest.raises(SystemExit, match="Installing failed"):
        script("environment").prepare(pins_only=pins_only)
    assert not any(tmp_path.iterdir())


def test_without_a_display_the_demo_is_tracked_and_no_error_is_shown(script, monkeypatch, capsys):
    show_demo = script("show_demo")
    commands = []

    def no_display():
        raise InputError("There is no display.")

    monkeypatch.delenv("QT_QPA_PLATFORM")
    monkeypatch.setattr("tracker.cli.app.run", commands.append)
    monkeypatch.setattr(show_demo, "check_display", no_display)
    show_demo.main("out")
    assert capsys.readouterr().err == "Tracking the demo without a window. There is no display.\n"
    monkeypatch.setattr(show_demo, "check_display", lambda: None)
    show_demo.main("out")
    assert commands == [["demo", "--out", "out"], ["gui", "--demo"]]


def test_every_requirement_is_held_at_its_lower_bound(script):
    lowest = script("check_lowest").lowest_requirements()
    assert {"numpy", "dask[distributed]"} <= {each.partition("==")[0] for each in lowest}
    assert not any(">" in each for each in lowest)


def test_the_default_model_is_fetched_and_a_failure_is_only_a_warning(script, hub, capsys):
    fetch = script("fetch_default_model").main
    hub.cut_off = True
    assert fetch() == 1
    assert "Warning: The model ResNet-18" in capsys.readouterr().err
    hub.cut_off = False
    assert (fetch(), hub.files()) == (0, ["model.safetensors"])
