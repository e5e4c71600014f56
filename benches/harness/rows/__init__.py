"""The measurements, by the names that the command line takes."""

from collections.abc import Callable

from ..lab import Lab
from ..report import Row
from . import cpu, growth, latency, memory

ROWS: dict[str, Callable[[Lab], list[Row]]] = {
    "pass": cpu.pass_through,
    "login": cpu.login,
    "kms": latency.through_kms,
    "mixed": latency.beside_logins,
    "idle": memory.idle,
    "nonces": memory.nonces,
    "connections": memory.connections,
    "x10-body": growth.body,
    "x10-rules": growth.rules,
    "x10-nonces": growth.nonces,
}
