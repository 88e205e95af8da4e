"""Stops `pip install .` with the cure, where pip would search or compile for long and then fail."""

import runpy
import sys
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class CheckSystem(BuildHookInterface):
    def initialize(self, version: str, build_data: dict) -> None:
        systems = runpy.run_path(str(Path(self.root, "tracker", "base", "systems.py")))
        if lack := systems["lack_for_installing"]():
            sys.exit(lack)
