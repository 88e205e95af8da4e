"""Each `load` imports the files afresh, as a new process does after an update."""

import importlib
import sys

import pytest

from tracker.base import compile_notice
from tracker.cli.console import explain_compiling

SHARED = """
from typing import NamedTuple
import numpy as np
from tracker.base.compiled import kernel

NAMED = 1
DOTTED = 20
TABLE = np.array([300])
DEEP = 4000
UNUSED = 5

class Pair(NamedTuple):
    used: int
    spare: int

@kernel
def helper():
    return DEEP + 50000
"""
USER = """
import shared
from shared import NAMED, TABLE, helper
from tracker.base.compiled import kernel

@kernel
def total(pair):
    return NAMED + shared.DOTTED + TABLE[0] + helper() + pair.used
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")

    def load(shared=SHARED, user=USER):
        (tmp_path / "shared.py").write_text(shared)
        (tmp_path / "shared_user.py").write_text(user)
        importlib.invalidate_caches()
        forget()
        return importlib.import_module("shared_user")

    def forget():
        for name in ("shared", "shared_user"):
            sys.modules.pop(name, None)

    yield load
    forget()


def total(module):
    return module.total(module.shared.Pair(used=600000, spare=0))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("NAMED = 1", "NAMED = 9", 654329),
        ("DOTTED = 20", "DOTTED = 90", 654391),
        ("[300]", "[900]", 654921),
        ("DEEP = 4000", "DEEP = 9000", 659321),
        ("+ 50000", "+ 90000", 694321),
        ("used: int\n    spare", "spare: int\n    used", 654321),
    ],
)
def test_a_change_in_another_file_reaches_the_kernel(load, tmp_path, old, new, expected):
    assert total(load()) == 654321
    assert total(load(SHARED.replace(old, new))) == expected
    assert len(list(tmp_path.rglob("*.nbi"))) == 2  # one for each kernel: none has piled up


def test_an_edit_that_the_kernel_cannot_see_keeps_the_cache(load):
    total(load())
    module = load(SHARED.replace("UNUSED = 5", "UNUSED = 6"), "# A new line.\n" + USER)
    assert total(module) == 654321
    assert module.total.stats.cache_hits


def test_an_update_while_the_program_runs_does_not_pass_off_old_code_as_new(load, tmp_path):
    changed = SHARED.replace("NAMED = 1", "NAMED = 9")
    running = load()
    (tmp_path / "shared.py").write_text(changed)
    assert total(running) == 654321
    assert total(load(changed)) == 654329


def test_a_constant_that_was_reassigned_for_a_while_leaves_no_trace(load):
    patched = load()
    patched.shared.DEEP = 0
    patched.helper()
    patched.shared.DEEP = 4000
    assert total(patched) == 650321
    assert total(load()) == 654321


def test_a_kernel_that_calls_what_cannot_be_digested_is_compiled_each_time(load):
    foreign = SHARED.replace("@kernel", "import numba\n@numba.njit")
    assert total(load(foreign)) == 654321
    assert total(load(foreign.replace("DEEP = 4000", "DEEP = 9000"))) == 659321


def test_a_kernel_that_is_not_cached_is_explained_once(load, monkeypatch, capsys):
    monkeypatch.setattr(compile_notice, "listeners", [])
    explain_compiling()
    total(load())
    assert capsys.readouterr().err == compile_notice.NOTICE + "\n"
    compile_notice.listeners.clear()
    explain_compiling()
    total(load())
    assert not capsys.readouterr().err
