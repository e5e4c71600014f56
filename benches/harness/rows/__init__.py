"""The measurements, by the names that the command line takes."""

from collections.abc import Callable

from ..lab import Lab
from ..report import Row
from . import cpu, growth, latency, logins, memory, upload

ROWS: dict[str, Callable[[Lab], list[Row]]] = {
    "pass": cpu.pass_through,
    "http2": cpu.over_http2,
    "page": cpu.page,
    "login": logins.without_one_time_key,
    "one-time": logins.with_one_time_key,
    "kms": latency.through_kms,
    "mixed": latency.beside_logins,
    "idle": memory.idle,
    "nonces": memory.nonces,
    "connections": memory.connections,
    "upload": upload.memory,
    "x10-body": growth.body,
    "x10-rules": growth.rules,
    "x10-nonces": growth.nonces,
}
