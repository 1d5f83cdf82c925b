import os
import re
import shutil
import subprocess
import sys

from conftest import CLONE, DATA


def test_the_wheel_runs_the_manuals_five_lines_with_nothing_else(tmp_path):
    def run(*command, **options):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "pip", "wheel", "--no-deps", CLONE / "clients" / "python")
    run(sys.executable, "-m", "venv", "clean")
    python = tmp_path / "clean" / "bin" / "python"
    run(python, "-m", "pip", "install", "--no-compile", *tmp_path.glob("mergerlab-*.whl"))
    (tmp_path / "examples" / "data").mkdir(parents=True)
    shutil.copy(DATA / "magazines.csv", tmp_path / "examples" / "data")
    manual = (CLONE / "docs" / "python.md").read_text()
    lines = re.search(r"```python\n(.*?)```", manual, re.S)[1]
    assert len(lines.splitlines()) == 5
    env = {k: v for k, v in os.environ.items() if not k.startswith(("MERGERLAB", "PYTHON"))}
    assert "-10.36%" in run(python, "-c", lines, env=env | {"PATH": "/nonexistent"})
