"""Starts programs on a chosen core, and reads what they cost."""

import ctypes
import os
import re
import signal
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

# The proxy under test has one core to itself. Load, backend and KMS double share another.
LOAD_CORE, PROXY_CORE = min(os.sched_getaffinity(0)), max(os.sched_getaffinity(0))
PATIENCE = 30
# Nothing from the caller's shell may change sealgate's settings or send a request elsewhere.
ENVIRONMENT = {
    k: v for k, v in os.environ.items() if not k.startswith("SEALGATE_") and not k.lower().endswith("_proxy")
}


class Failure(Exception):
    """A measurement that cannot be trusted."""


@dataclass(frozen=True)
class Server:
    pid: int
    port: int

    @property
    def address(self) -> str:
        return f"127.0.0.1:{self.port}"

    def cpu_seconds(self) -> float:
        """User and system time of all its processes and threads, from the scheduler's nanosecond clock."""
        return sum(time.clock_gettime(_cpu_clock(pid)) for pid in self._family())

    def cpu_seconds_at_rest(self) -> float:
        """Waits out what an earlier round left under way."""
        deadline = time.monotonic() + PATIENCE
        while time.monotonic() < deadline:
            before = self.cpu_seconds()
            time.sleep(0.05)
            if (now := self.cpu_seconds()) - before < 0.001:
                return now
        raise Failure("the proxy stays busy without any load")

    def megabytes(self, figure: str = "VmRSS") -> float:
        """Resident memory of all its processes: the present one, or with `VmHWM` the highest so far."""
        status = "".join(Path(f"/proc/{pid}/status").read_text() for pid in self._family())
        return sum(map(int, re.findall(rf"{figure}:\s+(\d+)", status))) * 1024 / 1e6

    def _family(self) -> list[int]:
        """nginx has a master and a worker; `serve` gives them a process group."""
        family = []
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(ProcessLookupError):
                if os.getpgid(int(entry.name)) == self.pid:
                    family.append(int(entry.name))
        return family


def output(*command: object, core: int = LOAD_CORE) -> str:
    """Runs a program to its end."""
    done = subprocess.run(_pinned(command, core), env=ENVIRONMENT, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise Failure(f"{command[0]} failed: {done.stderr}{done.stdout}")
    return done.stdout


@contextmanager
def serve(*command: object, core: int, port: int, log: Path) -> Iterator[Server]:
    """Runs a program, from when it listens on `port` to the end of the block."""
    with log.open("w") as sink:
        process = subprocess.Popen(
            _pinned(command, core), env=ENVIRONMENT, stdout=sink, stderr=sink, start_new_session=True
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not _listens(port):
            if process.poll() is not None or time.monotonic() > deadline:
                raise Failure(f"{command[0]} did not start")
            time.sleep(0.02)
        yield Server(process.pid, port)
    except Failure as failure:
        said = log.read_text()[-1000:]
        raise Failure(f"{failure}\n{command[0]} logged:\n{said}" if said else failure) from None
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def _pinned(command: tuple[object, ...], core: int) -> list[str]:
    return ["taskset", "--cpu-list", str(core), *map(str, command)]


def _cpu_clock(pid: int) -> int:
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)) != 0:
        raise Failure(f"process {pid} ended during a round")
    return clock.value
