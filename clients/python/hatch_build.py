"""Builds the mergerlab program into the wheel, so that the client can start a server of its own."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ProgramHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.folder = Path(tempfile.mkdtemp())
        clone = Path(self.root).parent.parent
        # Without these, the client still calls servers, and looks for the program on the PATH.
        if version == "editable" or not (clone / "go.work").exists() or not shutil.which("go"):
            return
        command = ["go", "build", "-ldflags=-s", "-o", str(self.folder), "./cmd/mergerlab"]
        subprocess.run(command, cwd=clone, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        (program,) = self.folder.iterdir()
        system = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["force_include"][str(program)] = f"mergerlab/bin/{program.name}"
        build_data.update(pure_python=False, tag=f"py3-none-{system}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.folder)
