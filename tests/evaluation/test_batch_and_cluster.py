import csv
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from distributed import Client, LocalCluster

import clips
from tracker.evaluation import parallel
from tracker.evaluation.monte_carlo import Study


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
        assert cli("batch", manifest, "--out", out, "--step", 4, *flags)[0] == 1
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


@pytest.fixture(scope="module")
def cluster():
    """A real scheduler on loopback, and two worker processes."""
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "protocol": "tcp",
        "scheduler_port": 0,
    }
    with LocalCluster(n_workers=0, **options) as local, Client(local) as client:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", local.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_results_are_identical_here_on_processes_and_on_a_cluster(cluster, manifest, tmp_path, cli):
    seen = []
    for number, where in enumerate([[], ["--jobs", 2], ["--scheduler", cluster[0]]]):
        cli("batch", manifest, "--out", tmp_path / str(number), "--step", 4, *where)
        printed = cli("simulate", "growth", "--method", "pf", "--runs", 450, "--json", *where)[1]
        seen.append(
            (outputs(tmp_path / str(number)), json.loads(printed)["results"][0] | {"seconds": 0})
        )
    assert len(seen[0][0]) == 3
    assert seen[0] == seen[1] == seen[2]


def test_a_worker_killed_mid_run_loses_nothing(cluster):
    address, workers = cluster
    study, errors = Study.of("growth", ["pf"], runs=4000), []
    with parallel.open_workers(scheduler=address) as remote:
        for chunk in study.run(remote):
            workers[0].kill()
            errors.append(chunk.errors)
    np.testing.assert_array_equal(errors, [chunk.errors for chunk in study.run(parallel.Workers())])


def test_jobs_and_a_scheduler_together_are_refused(cluster, cli):
    code, _, err = cli("simulate", "growth", "--jobs", 2, "--scheduler", cluster[0])
    assert (code, "alternatives" in err) == (2, True)
