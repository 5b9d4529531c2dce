"""Stamps a wheel or an sdist with the commit that it was built from, and writes nothing in the tree."""

import json
import runpy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class StampOrigin(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = TemporaryDirectory()
        if version == "editable":  # such an install asks the live tree
            return
        # Importing the package would need NumPy and pandas, which a build does not have.
        module = runpy.run_path(str(Path(self.root, "lib/stochrates/_review/origin.py")))
        stamp = Path(self.scratch.name, module["STAMP"])
        stamp.write_text(json.dumps(module["origin"]()) + "\n", encoding="utf-8")
        # The wheel's `sources` setting takes "lib" off this path, as it does for the rest of the package.
        build_data["force_include"][str(stamp)] = f"lib/stochrates/{stamp.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
