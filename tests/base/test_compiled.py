import re
import runpy

import pytest

from tracker.base import stopwatch
from tracker.base.compiled import kernel

KERNEL = """
from tracker.base.compiled import kernel

@kernel
def doubled(value):
    return 2 * value
"""


@pytest.mark.parametrize("writable", [True, False])
def test_a_kernel_is_cached_where_it_can_be_and_runs_regardless(tmp_path, monkeypatch, writable):
    # A file in a folder's place stops an administrator too, as permissions would not.
    blocked = tmp_path / "blocked"
    blocked.touch()
    monkeypatch.setenv("HOME", str(blocked))
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    if not writable:
        (tmp_path / "__pycache__").touch()
    (tmp_path / "module.py").write_text(KERNEL)

    doubled = runpy.run_path(str(tmp_path / "module.py"))["doubled"]
    assert doubled(21) == 42
    assert doubled.signatures
    assert any(tmp_path.rglob("*.nbi")) == writable


def test_a_kernel_holds_its_callees_so_that_it_rounds_alike_compiled_or_cached(tmp_path):
    too_long_to_inline_unasked = " + ".join(f"math.sin({n} * value)" for n in range(1, 60))
    (tmp_path / "module.py").write_text(f"""
import math
from tracker.base.compiled import kernel

@kernel
def waves(value):
    return {too_long_to_inline_unasked}

@kernel
def caller(value):
    return waves(value) * waves(value + 1)
""")
    caller = runpy.run_path(str(tmp_path / "module.py"))["caller"]
    assert caller(0.0) == 0
    (code,) = caller.inspect_llvm().values()
    assert not re.search(r"call .*@_ZN\w*waves", code)


def test_compiling_is_not_charged_to_the_tracker_that_sets_it_off(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(stopwatch, "_clock", lambda: now[0])
    monkeypatch.setattr(stopwatch, "_left_out", stopwatch._LeftOut())

    def slowly(cache, *arguments):
        now[0] += 5

    monkeypatch.setattr("tracker.base.kernel_cache.KernelCache.load_overload", slowly)
    monkeypatch.setattr("tracker.base.kernel_cache.KernelCache.save_overload", slowly)
    assert kernel(lambda value: value + 1)(1) == 2
    now[0] += 1
    assert (now[0], stopwatch.working_seconds()) == (11, 1)
