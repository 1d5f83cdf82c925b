import re
import subprocess
import time
from pathlib import Path

import pytest

CLONE = Path(__file__).parents[2]
KEY = "a-key-for-these-tests"


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    (folder / "keys").write_text(KEY)
    flags = ["--grpc=127.0.0.1:0", "--http=127.0.0.1:0", "--api-keys=keys", "--data-dir=jobs"]
    command = [CLONE / "bin/mergerlab", "serve", "--stop-with-stdin", *flags]
    with (
        open(folder / "log", "w") as log,
        subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stderr=log) as server,
    ):
        while not (found := re.search(r'"http","address":"(.*?)"', (folder / "log").read_text())):
            assert server.poll() is None
            time.sleep(0.05)
        yield f"http://{found[1]}"
