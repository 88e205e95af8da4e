"""Ctrl-C at awkward moments. Each program sends it to itself, so that the moment is exact."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="it has no process groups")

ROOT = Path(__file__).parents[2]
PRESS = "import os, signal, time; os.killpg(0, signal.SIGINT); time.sleep(0.01)"
INTERRUPTED = (130, "Interrupted; earlier output is unchanged.\n")


@pytest.fixture(autouse=True)
def heed_interrupts():
    """A shell's background job ignores Ctrl-C, and so would the programs that it starts."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def python(tmp_path):
    """Runs it in a process group of its own, with `modules` in place of those of the same names."""

    def run(*arguments, **modules):
        for name, source in modules.items():
            (tmp_path / f"{name}.py").write_text(source)
        done = subprocess.run(
            [sys.executable, *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])},
            start_new_session=True,
            capture_output=True,
            text=True,
            timeout=60,
        )
        return done.returncode, done.stderr

    return run


def command(body):
    return (
        "import sys, time\nfrom tracker.base.interrupts import run_interruptibly\n"
        f"def work():\n    {body}\n    time.sleep(5)\n    return 0\n"
        "sys.exit(run_interruptibly(work))"
    )


@pytest.mark.parametrize(
    "entry",
    [
        ["-m", "tracker"],
        ["-c", "from tracker.cli import main; main()"],
        [ROOT / "scripts" / "show_demo.py", "out"],
    ],
)
def test_during_the_first_imports(python, entry):
    assert python(*entry, typer=f"{PRESS}; raise ImportError") == INTERRUPTED


def test_before_the_handler_has_loaded(python):
    slow = "import os; os.kill(os.getpid(), 2)"
    assert python("-S", "-m", "tracker", typing=slow) == (130, "")


def test_a_library_that_catches_everything_as_it_loads_does_not_swallow_it(python):
    library = f"try:\n    {PRESS}\nexcept BaseException:\n    pass"
    assert python("-c", command("import library"), library=library) == INTERRUPTED


def test_a_finaliser_does_not_swallow_it(python):
    library = f"class Thing:\n    def __del__(self):\n        {PRESS}"
    assert python("-c", command("import library; library.Thing()"), library=library) == INTERRUPTED


def test_other_errors_are_not_passed_off_as_interruptions(python):
    code, error = python("-c", command("1 / 0"))
    assert (code, "ZeroDivisionError" in error) == (1, True)


def test_a_worker_that_is_still_loading_leaves_it_to_its_parent(python):
    program = """
import os, signal
if __name__ == "__main__":
    from tracker.parallel.workers import open_workers
    with open_workers(2) as workers:
        assert list(workers.run(abs, [(-1,)])) == [1]
else:
    os.kill(os.getpid(), signal.SIGINT)
"""
    assert python("program.py", program=program) == (0, "")


def run_script(python, prepare, **modules):
    environment = (
        "import sys\nROOT = None\nprogram = lambda _: sys.executable\n"
        f"def fetch_default_model(): pass\ndef prepare(): {prepare}"
    )
    source = (ROOT / "scripts" / "run.py").read_text()
    return python("run.py", "info", run=source, environment=environment, **modules)


def test_while_the_script_installs(python):
    assert run_script(python, PRESS) == (130, "Interrupted; run it again to go on.\n")


def test_the_script_lets_the_program_finish_saving(python):
    program = f"""
import sys, time
try:
    time.sleep(0.1); {PRESS}
except KeyboardInterrupt:
    time.sleep(0.4)
    sys.exit("saved")
"""
    assert run_script(python, "pass", tracker=program) == (1, "saved\n")
