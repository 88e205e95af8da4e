"""The wait for the first tracked frame with no compiled kernels, over that with all of them."""

import os
import tempfile
from pathlib import Path

from measuring import command_cost, finish, report, write_demo

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = str(Path(folder) / "kernels")
        path = Path(folder) / "two-frames.mp4"
        box = ",".join(map(str, write_demo(path, 360, 2)))
        command = "track", path, "--box", box, "--out", path.with_suffix(".csv")
        (cold, _), (warm, _) = command_cost(*command), command_cost(*command)
    print(f"Cold {cold:.1f} s, warm {warm:.1f} s")
    report("The first tracked frame on a cold cache, over a warm one", cold / warm, most=8)
    finish()
