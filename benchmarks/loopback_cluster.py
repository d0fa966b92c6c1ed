"""A real Dask scheduler and workers, as processes on this machine's loopback interface."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from distributed import Client

_START_SECONDS = 120


class LoopbackCluster:
    def __init__(self, folder: Path) -> None:
        self._folder, self.processes = folder, []

    def start_scheduler(self, **settings: str) -> None:
        """On a free port, which it reports in a file."""
        file, deadline = self._folder / "scheduler.json", time.monotonic() + _START_SECONDS
        ports = ("--port", "0", "--dashboard-address", "127.0.0.1:0")
        self.scheduler = self._start("scheduler", *ports, "--scheduler-file", str(file), **settings)
        while not (file.exists() and file.read_text(encoding="utf-8").rstrip().endswith("}")):
            if time.monotonic() > deadline or self.scheduler.poll() is not None:
                raise RuntimeError("the Dask scheduler did not start")
            time.sleep(0.1)
        self.address = json.loads(file.read_text(encoding="utf-8"))["address"]

    def add_workers(self, count: int, **settings: str) -> list[subprocess.Popen]:
        """Workers of one thread each, which nothing restarts when they are killed."""
        options = ("--no-nanny", "--nthreads", "1", "--dashboard-address", "127.0.0.1:0")
        with Client(self.address, set_as_default=False) as client:
            wanted = len(client.nthreads()) + count
            workers = [
                self._start("worker", self.address, *options, **settings) for _ in range(count)
            ]
            client.wait_for_workers(wanted, timeout=_START_SECONDS)
        return workers

    def _start(self, role: str, *options: str, **own: str) -> subprocess.Popen:
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *options]
        settings = {"NUMBA_NUM_THREADS": "1", "DASK_TEMPORARY_DIRECTORY": str(self._folder)}
        process = subprocess.Popen(
            [*command, "--host", "127.0.0.1", "--no-dashboard"],
            env=os.environ | settings | own,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@contextmanager
def loopback_cluster(workers: int, **settings: str) -> Iterator[LoopbackCluster]:
    """`settings` are environment variables of the scheduler."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        cluster = LoopbackCluster(Path(folder))
        try:
            cluster.start_scheduler(**settings)
            if workers:
                cluster.add_workers(workers)
            yield cluster
        finally:
            for process in cluster.processes:
                process.kill()
                process.wait()
