"""Telling whether a file is a model, without reading all of it at every start."""

import hashlib
import time
from contextlib import suppress
from pathlib import Path

from tracker.networks.catalogue import Model

# A disk's clock may tick this slowly, so a newer file could change again and keep its times.
_SETTLED_S = 2.0


def is_intact(path: Path, model: Model, receipts: Path) -> bool:
    """Whether `path` has the model's hash.

    A file that passes gets a receipt in the folder `receipts`, and is not read again while it has
    the same place, size and times of change.
    """
    try:
        facts = path.stat()
        if facts.st_size != model.size:
            return False
        state = model.sha256, path.resolve(), facts.st_ino, facts.st_mtime_ns, facts.st_ctime_ns
        receipt = receipts / hashlib.sha256(ascii(state).encode()).hexdigest()
        with suppress(OSError):
            if receipt.exists():
                return True
        settled = time.time() - max(facts.st_mtime, facts.st_ctime) > _SETTLED_S
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != model.sha256:
                return False
    except OSError:
        return False
    if settled:
        with suppress(OSError):  # a read-only home only means hashing again next time
            receipts.mkdir(parents=True, exist_ok=True)
            receipt.touch()
    return True
