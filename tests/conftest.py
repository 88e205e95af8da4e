import os
from contextlib import suppress

import pytest
from huggingface_hub import constants
from hypothesis import settings

import clips
from hub import Hub
from tracker.cli.app import run
from tracker.networks import store

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("quick", max_examples=40, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


def pytest_sessionstart():
    """Get the presets' models if need be. From then on no test, nor its processes, downloads."""
    with suppress(store.ModelUnavailableError):  # the tests that need it will say so
        store.model_file("robust")
        store.model_file("precise")
    os.environ["HF_HUB_OFFLINE"] = "1"
    constants.HF_HUB_OFFLINE = True


@pytest.fixture
def hub(tmp_path, monkeypatch):
    """A machine with no models, and a stand-in for Hugging Face that serves small ones."""
    with Hub(tmp_path / "hub-home", monkeypatch) as hub:
        yield hub


@pytest.fixture(scope="session")
def clip(tmp_path_factory):
    """A video of `clips.scene`, whose target is at `clips.true_box(frame)`."""
    path = tmp_path_factory.mktemp("clip") / "clip.mp4"
    return clips.encode(path, [clips.scene(frame) for frame in range(clips.FRAMES)])


@pytest.fixture
def cli(capsys):
    """Runs a command line; returns its exit code, standard output and standard error."""

    def call(*arguments):
        code = run([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return call


@pytest.fixture
def camera(monkeypatch):
    """Stands in for the camera. Returns the class, whose attributes a test may change."""

    class Capture(clips.FakeCapture):
        pass

    monkeypatch.setattr("cv2.VideoCapture", Capture)
    return Capture
