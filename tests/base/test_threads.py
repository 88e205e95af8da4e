import pytest

from tracker.base import threads
from tracker.networks.sam import loading


@pytest.fixture
def quota(tmp_path, monkeypatch):
    """A job with 4 of a machine's 64 cores. Returns the file for a container's quota."""
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: {8, 9, 10, 11}, raising=False)
    monkeypatch.setattr(threads, "_QUOTA", tmp_path / "cpu.max")
    return threads._QUOTA


@pytest.mark.parametrize(
    ("text", "cores"), [("max 100000", 4), ("150000 100000", 2), ("900000 100000", 4)]
)
def test_a_containers_quota_lowers_the_count(quota, text, cores):
    quota.write_text(text)
    assert threads.usable_cores() == cores


def test_the_segmenter_takes_only_the_jobs_cores(quota, monkeypatch):
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)
    monkeypatch.setattr("tracker.networks.store.model_file", str)
    monkeypatch.setattr("safetensors.numpy.load_file", str)
    monkeypatch.setattr("tracker.networks.sam.segmenter.Segmenter", lambda *given: given[-1])
    assert loading._segmenter.__wrapped__(loading.SIDE) == 4
