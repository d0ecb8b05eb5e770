"""`--scheduler` against a real Dask scheduler and two worker processes on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys

import pytest
from scans import METHOD, stalled_processes, start_scan, statuses, summary, trapped_environment, wait_for

import mpegdc
from mpegdc.cli import main

LOOPBACK = "127.0.0.1"


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and process, and the workers' processes by id."""
    distributed = pytest.importorskip("distributed")
    if sys.platform == "win32":
        pytest.skip("needs signals")
    processes = []

    def start(program, *words):
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *words, "--host", LOOPBACK]
        command += ["--no-dashboard", "--dashboard-address", f"{LOOPBACK}:0"]
        with (tmp_path / f"{program}{len(processes)}.log").open("w") as log:
            environment = trapped_environment(tmp_path)
            processes.append(subprocess.Popen(command, env=environment, cwd=tmp_path, stdout=log, stderr=log))
        return processes[-1]

    try:
        contact = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", contact)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        words = address, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path
        workers = [start("worker", *words) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, scheduler, {worker.pid: worker for worker in workers}
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_scan_survives_a_lost_worker_and_a_deadly_file_and_reports_a_lost_scheduler(cluster, tmp_path, fixtures):
    address, scheduler, workers = cluster
    videos, run = tmp_path / "videos", tmp_path / "run"
    videos.mkdir()
    good = ["a.mpg", "b.mpg", "c.mpg", "d.mpg", "stall.mpg"]
    for name in (*good, "poison.mpg"):
        shutil.copy(fixtures / ("demo.mpg" if name == "stall.mpg" else "odd_size.m1v"), videos / name)

    def scan_and_kill(victim, *words):
        (videos / "gate").touch()
        process = start_scan(trapped_environment(tmp_path), videos, "-o", run, "--scheduler", address, "-q", *words)
        try:
            victim(stalled_processes(videos)[1]).send_signal(signal.SIGKILL)
            os.unlink(videos / "gate")
            return process.communicate(timeout=120)[1], process.returncode
        finally:
            process.kill()
            os.unlink(videos / "stalled")

    errors, status = scan_and_kill(workers.pop)
    assert status == 1 and re.fullmatch(r".*poison.mpg: its worker died.*\n", errors), errors
    assert statuses(run) == {**dict.fromkeys(good, "ok"), "poison.mpg": "failed"}
    assert [worker.poll() for worker in workers.values()] == [None]
    assert mpegdc.load(run / summary(run)[-1]["result"]) == mpegdc.detect(videos / "stall.mpg", method="histogram")

    os.unlink(videos / "poison.mpg")
    errors, status = scan_and_kill(lambda _: scheduler, "--force")
    assert status == 1 and re.fullmatch(r".*run the scan again to resume it\n", errors), errors
    assert main(["scan", str(videos), "-o", str(run), *METHOD]) == 0
    assert statuses(run) == dict.fromkeys(good, "ok")


def test_without_a_scheduler_or_without_dask(fixtures, tmp_path, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("mpegdc.scanning.executors._CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:
        reserved.bind((LOOPBACK, 0))
        address = f"tcp://{LOOPBACK}:{reserved.getsockname()[1]}"
        words = ["scan", str(fixtures / "demo.mpg"), "-o", str(tmp_path), "--scheduler", address]
        assert main(words) == 1
        assert "cannot reach a Dask scheduler" in capsys.readouterr().err
        assert main([*words[:-1], address.replace("tcp", "tls")]) == 1
        assert "TLS" in capsys.readouterr().err
        for malformed in (LOOPBACK, f"pigeon://{LOOPBACK}:1"):
            assert main([*words[:-1], malformed]) == 2
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert main(words) == 1
        assert "mpegdc[dask]" in capsys.readouterr().err
