import csv
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple

import cv2
import openpyxl
import psutil
import pytest
from distributed import Client

import clips
from tracker import InputError
from tracker.parallel import workers as parallel

MANUAL = Path(__file__).parents[2] / "docs" / "cli.md"
# A tracker that draws random numbers, but that no worker must load a network for.
QUICKLY = ["--preset", "classic", "--step", 8]


@pytest.fixture
def manifest(tmp_path, clip):
    for name in ("a.mp4", "b.mp4"):
        shutil.copy(clip, tmp_path / name)
    (tmp_path / "bad.mp4").write_text("not a video")
    lines = [f"{name}.mp4,{clips.BOX}" for name in ("a", "bad", "gone", "b", "b")]
    (tmp_path / "list.csv").write_text("\n".join(["video,x,y,width,height", *lines]))
    return tmp_path / "list.csv"


def outputs(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*target*")}


def test_failures_do_not_stop_a_batch_and_a_rerun_redoes_only_what_changed(manifest, tmp_path, cli):
    out = tmp_path / "out"

    def statuses(*flags):
        assert cli("batch", manifest, "--out", out, *QUICKLY, *flags)[0] == 1
        return [
            row["status"] for row in csv.DictReader((out / "summary.csv").read_text().splitlines())
        ]

    assert statuses() == ["done", "failed", "failed", "done", "done"]
    assert "is not a video" in (out / "summary.csv").read_text()
    assert len(outputs(out)) == 3
    assert statuses() == ["unchanged", "failed", "failed", "unchanged", "unchanged"]
    clips.encode(tmp_path / "a.mp4", [clips.scene(frame) for frame in range(9)])
    (out / "b-target-1.csv").write_text("spoilt")
    assert statuses() == ["done", "failed", "failed", "done", "unchanged"]
    assert statuses("--seed", 1) == ["done", "failed", "failed", "done", "done"]


def test_a_resumed_batch_keeps_its_warnings_and_sets_aside_what_now_fails(tmp_path, clip, cli):
    (tmp_path / "a").mkdir()  # images have no frame rate, which is a warning
    for frame in range(4):
        cv2.imwrite(str(tmp_path / "a" / f"{frame}.png"), clips.scene(frame))
    shutil.copy(clip, tmp_path / "b.mp4")
    manifest, out = tmp_path / "list.csv", tmp_path / "out"
    manifest.write_text(f"video,x,y,width,height\na,{clips.BOX}\nb.mp4,{clips.BOX}\n")

    def summary():
        cli("batch", manifest, "--out", out)
        return list(csv.DictReader((out / "summary.csv").read_text().splitlines()))

    warned, _ = summary()
    earlier = (out / "b-target-1.csv").read_bytes()
    (tmp_path / "b.mp4").write_text("no longer a video")
    again, failed = summary()
    assert "frames a second" in warned["message"]
    assert again == warned | {"status": "unchanged"}
    assert "outdated/b-target-1.csv" in failed["message"]
    assert list(outputs(out)) == ["a-target-1.csv"]
    assert (out / "outdated" / "b-target-1.csv").read_bytes() == earlier


def test_a_read_only_result_fails_alone(manifest, tmp_path, cli):
    out = tmp_path / "out"
    out.mkdir()
    (out / "a-target-1.xlsx").touch(0o444)
    cli("batch", manifest, "--out", out, "--tracker", "camshift", "--format", "xlsx")
    assert "a-target-1.xlsx is read-only" in (out / "summary.csv").read_text()
    assert openpyxl.load_workbook(out / "b-target-1.xlsx").active.max_row == 1 + clips.FRAMES


def documented(program, port):
    """The manual's line for `dask PROGRAM`, on a free port."""
    (line,) = re.findall(rf"^dask {program} .*", MANUAL.read_text("utf-8"), re.MULTILINE)
    words = shlex.split(line.replace("8786", str(port)), comments=True)
    # Checked before it runs, so that a mistake in the manual never opens a port to the network.
    for flag in ("--host", "--dashboard-address"):
        assert words[words.index(flag) + 1].startswith("127.0.0.1")
    return [sys.executable, "-m", *words]


def family_of(process):
    return [process, *process.children(recursive=True)]


@contextmanager
def running(command):
    process = psutil.Popen(command, stderr=subprocess.DEVNULL)
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for each in family_of(process):
                with suppress(psutil.NoSuchProcess):
                    each.kill()
        process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Cluster(NamedTuple):
    address: str
    scheduler: psutil.Process
    workers: psutil.Process


@pytest.fixture(scope="module")
def cluster():
    """A real scheduler and two workers, started by the manual's lines."""
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with (
        running(documented("scheduler", port)) as scheduler,
        running(documented("worker", port)) as workers,
    ):
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield Cluster(address, scheduler, workers)


def test_the_documented_lines_listen_on_loopback_only(cluster):
    for process in (cluster.scheduler, cluster.workers):
        listening = {
            each.laddr.ip
            for member in family_of(process)
            for each in member.net_connections()
            if each.status == psutil.CONN_LISTEN
        }
        assert listening == {"127.0.0.1"}


@pytest.fixture
def one_pool(monkeypatch):
    """Commands share one real pool of processes, since each new process takes seconds to start."""
    with parallel.open_workers(2) as workers:
        monkeypatch.setattr(parallel, "local_processes", lambda jobs: nullcontext(workers.executor))
        yield


@pytest.mark.usefixtures("one_pool")
def test_results_are_identical_here_on_processes_and_on_a_cluster(cluster, manifest, tmp_path, cli):
    seen = []
    for number, where in enumerate([[], ["--jobs", 2], ["--scheduler", cluster.address]]):
        cli("batch", manifest, "--out", tmp_path / str(number), *QUICKLY, *where)
        printed = cli("simulate", "growth", "--method", "pf", "--runs", 450, "--json", *where)[1]
        seen.append(
            (outputs(tmp_path / str(number)), json.loads(printed)["results"][0] | {"seconds": 0})
        )
    assert len(seen[0][0]) == 3
    assert seen[0] == seen[1] == seen[2]


def test_a_worker_killed_mid_run_loses_nothing(cluster, tmp_path):
    died = str(tmp_path / "died")

    def square_unless_first(number):
        with suppress(FileExistsError):
            Path(died).touch(exist_ok=False)
            psutil.Process().kill()
        return number**2

    with parallel.open_workers(scheduler=cluster.address) as remote:
        squares = list(remote.run(square_unless_first, [(number,) for number in range(6)]))
    assert Path(died).exists()
    assert squares == [0, 1, 4, 9, 16, 25]


def test_jobs_and_a_scheduler_together_are_refused(cluster, cli):
    code, _, err = cli("simulate", "growth", "--jobs", 2, "--scheduler", cluster.address)
    assert (code, "alternatives" in err) == (2, True)


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_scheduler_that_dies_gives_one_sentence(cluster):
    """This ends the cluster, so it is the last test that uses it."""
    # Few jobs, so that they are soon handed over, and long ones, so that none ends in time.
    flags = ["--method", "pf", "--particles", "1000000", "--runs", "8"]
    flags += ["--scheduler", cluster.address]
    command = [sys.executable, "-m", "tracker", "simulate", "growth", *flags]
    with (
        parallel.open_workers(scheduler=cluster.address) as bystander,
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as program,
    ):
        try:
            with Client(cluster.address, set_as_default=False) as client:
                wait_until(lambda: any(client.processing().values()))
            cluster.scheduler.kill()
            _, said = program.communicate(timeout=60)
        finally:
            program.kill()
        # A job that is handed over after the connection broke would wait for ever.
        never_ends = SimpleNamespace(submit=lambda function: Future())
        with pytest.raises(InputError, match="stopped"):
            next(parallel.Workers(never_ends, bystander.check).run(os.getpid, [()]))
    assert program.returncode == 2
    assert said.startswith(f"Error: The Dask scheduler at {cluster.address} stopped")
    assert said.count("\n") == 1


PARENT = """
import os, time
from tracker.parallel.workers import open_workers
with open_workers(2) as workers:
    print(next(workers.run(os.getpid, [()])), flush=True)
    list(workers.run(time.sleep, [(100,), (100,)]))
"""


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_workers_end_when_their_parent_is_killed():
    command = [sys.executable, "-c", PARENT]
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        worker = psutil.Process(int(parent.stdout.readline()))
        children = parent.children(recursive=True)
        assert worker in children
        parent.kill()
    try:
        wait_until(lambda: all(map(has_ended, children)))
    finally:
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()


@pytest.mark.parametrize(("platform", "started"), [("win32", 61), ("linux", 200)])
def test_jobs_are_capped_on_windows_only(monkeypatch, platform, started):
    monkeypatch.setattr(parallel, "sys", SimpleNamespace(platform=platform))
    monkeypatch.setattr(parallel, "ProcessPoolExecutor", lambda jobs, *_: ThreadPoolExecutor(jobs))
    with parallel.open_workers(200) as workers:
        assert workers.executor._max_workers == started
