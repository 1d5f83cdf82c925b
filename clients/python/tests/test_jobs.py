import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest

import mergerlab


def test_an_interrupt_cancels_the_job_that_the_bar_names(lab, endless, capsys):
    # A process that a shell starts in the background ignores interrupts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(2.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        lab.dynamicmerger.search_capital_policies(**endless)
    job = lab.jobs().iloc[0]
    assert job["state"] == "cancelled"
    shown = capsys.readouterr().err
    assert job["name"] in shown
    assert "|" in shown
    with pytest.raises(mergerlab.CancelledError):
        lab.attach(job["name"]).result()


def test_a_job_outlasts_a_timeout_and_a_quick_call_leaves_none(lab, endless, coffee):
    before = len(lab.jobs())
    lab.platform.simulate_merger(**coffee)
    assert len(lab.jobs()) == before
    job = lab.submit(lab.dynamicmerger.search_capital_policies, **endless)
    with pytest.raises(TimeoutError):
        job.result(timeout=0.3)
    assert job.status().state == "running"
    job.delete()
    with pytest.raises(mergerlab.NotFoundError):
        job.status()


def test_a_later_private_server_has_the_jobs_in_its_folder(coffee, tmp_path):
    with mergerlab.Client(data_dir=tmp_path) as first:
        name = first.submit(first.platform.simulate_merger, **coffee).name
        with pytest.raises(mergerlab.UnavailableError, match="another server is using it"):
            mergerlab.Client(data_dir=tmp_path).jobs()
    with mergerlab.Client(data_dir=tmp_path) as second:
        result = second.attach(name).result()
        assert len(result.products) == 11
        assert result.finding.startswith("After the merger of Alba and Brio")


def test_a_private_server_dies_with_its_notebook(tmp_path):
    script = (
        "import mergerlab, os; lab = mergerlab.Client(); lab.jobs();"
        "print(lab._connection.address, flush=True); os.kill(os.getpid(), 9)"
    )
    env = os.environ | {"TMPDIR": str(tmp_path)}
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, env=env).stdout
    host, port = printed.decode().split(":")
    deadline = time.monotonic() + 10
    with pytest.raises(ConnectionError):
        while time.monotonic() < deadline:
            socket.create_connection((host, int(port))).close()
            time.sleep(0.05)
