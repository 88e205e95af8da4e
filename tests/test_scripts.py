"""The scripts that install and start Swarmtrack, with pip and the program stood in for."""

import importlib
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

import tracker.cli
from tracker import InputError
from tracker.base import systems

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


def no_library(name):
    raise FileNotFoundError(name)


@pytest.mark.parametrize(
    ("facts", "cure"),
    [
        ({"sys.version_info": (3, 15, 0)}, "this is 3.15; install Python 3.14"),
        ({"sys.version_info": (3, 10, 0)}, "this is 3.10; install Python 3.14"),
        ({"sys.platform": "darwin", "platform.release": lambda: "22.6.0"}, "update macOS"),
        ({"sys.platform": "win32", "ctypes.CDLL": no_library}, "Redistributable"),
    ],
)
def test_a_system_that_cannot_run_it_gets_the_cure_before_pip_starts(script, pip, facts, cure):
    with pytest.raises(SystemExit, match=cure), pytest.MonkeyPatch.context() as patch:
        for name, value in facts.items():
            patch.setattr(name, value)
        script("environment").prepare()
    assert pip.calls == []


def test_without_the_cpp_runtime_the_command_and_the_library_give_the_cure(capsys):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("ctypes.CDLL", no_library)
        patch.setattr("sys.platform", "win32")
        assert tracker.cli._run_command() == 2
        with pytest.raises(ImportError, match="Redistributable"):
            tracker.create_tracker()
    assert "Redistributable" in capsys.readouterr().err


def test_the_package_and_the_readme_name_the_pythons_that_are_checked_for():
    (_, oldest), (_, newest) = systems.OLDEST_PYTHON, systems.NEWEST_PYTHON
    assert f'">=3.{oldest},<3.{newest + 1}"' in (ROOT / "pyproject.toml").read_text("utf-8")
    assert f"Python 3.{oldest} to 3.{newest}" in (ROOT / "README.md").read_text("utf-8")


@pytest.mark.skipif(os.name == "nt", reason="the stand-ins are shell scripts")
def test_the_wheel_is_checked_on_the_newest_supported_python_that_runs(
    script, tmp_path, monkeypatch
):
    exit_codes = {"shims/python3.14": 127, "shims/python3.13": 127, "shims/python3.12": 0}
    exit_codes |= {"versions/3.13.1/bin/python3.13": 0, "versions/3.99.0/bin/python3.99": 0}
    for name, code in exit_codes.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"#!/bin/sh\nexit {code}\n")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "shims"))
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    assert script("check_wheel").newest_python().endswith("3.13.1/bin/python3.13")
