import signal
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

LINE = """station,machines,cycle_time (s),mtbf (h),mttr (min),buffer,machine_cost,buffer_cost
Saw,1,52,8,20,5,90000,1000
Mill,2,115,14,45,10,200000,1000
Wash,1,48,30,25,,60000,
"""


class Server(NamedTuple):
    process: subprocess.Popen
    address: str
    folder: Path  # its own; the folder above is where it was started, and its home
    log: Path

    @property
    def port(self):
        return urlsplit(self.address).port

    @property
    def token(self):
        return self.address.rpartition("token=")[2]


@pytest.fixture(scope="session")
def table():
    return LINE


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """`linewright app` on a free port of 127.0.0.1, for all tests of a file."""
    around, log = tmp_path_factory.mktemp("around"), tmp_path_factory.mktemp("log") / "errors.txt"
    with pytest.MonkeyPatch.context() as patch, log.open("w", encoding="utf-8") as errors:
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[3]))
        patch.setenv("TMPDIR", str(around))
        command = [sys.executable, "-m", "linewright", "app", "bench", "--no-browser"]
        process = subprocess.Popen(
            command, cwd=around, stdout=subprocess.PIPE, stderr=errors, text=True
        )
    with process:
        try:
            address = process.stdout.readline().strip()
            assert address, log.read_text(encoding="utf-8")
            yield Server(process, address, around.resolve() / "bench", log)
        finally:
            process.send_signal(signal.SIGTERM)
