"""Run mergerlab's side of a comparison."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def data_folder() -> Path:
    """Return MERGERLAB_TESTDATA, and make it absolute for the Go benchmarks too."""
    if "MERGERLAB_TESTDATA" not in os.environ:
        sys.exit("set MERGERLAB_TESTDATA to the folder of test data; see docs/development.md")
    folder = Path(os.environ["MERGERLAB_TESTDATA"]).resolve()
    os.environ["MERGERLAB_TESTDATA"] = str(folder)
    return folder


def go_benchmark(package: str, name: str, cores: int) -> dict[str, float]:
    """Return the figures of one Go benchmark, by their units."""
    output = subprocess.check_output(
        ["go", "test", package, "-run=^$", f"-bench={name}"],
        cwd=ROOT,
        env=os.environ | {"GOMAXPROCS": str(cores)},
        text=True,
    )
    found = re.search(r"^Benchmark\S+\s+\d+(.* ns/op.*)$", output, re.MULTILINE)
    if found is None:
        sys.exit(f"no timing in:\n{output}")
    words = found[1].split()
    return {unit: float(value) for value, unit in zip(words[::2], words[1::2], strict=True)}
