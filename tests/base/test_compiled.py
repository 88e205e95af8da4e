import runpy

import pytest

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
