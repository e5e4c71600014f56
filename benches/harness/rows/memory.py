"""Resident memory. Each round starts a new process."""

import select
import socket
import struct
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from functools import partial
from http.client import HTTPConnection

from .. import load, servers
from ..lab import LOGIN, PASS_THROUGH, Lab
from ..processes import PATIENCE, Failure, Server
from ..report import Row, Samples, beside

SETTLE = 0.3
# sealgate frees the buffers of a connection after a quiet second.
QUIET = 1.5


def idle(lab: Lab) -> list[Row]:
    """memory after one request"""

    def measure(proxy: Server) -> float:
        load.fetch(proxy.port, PASS_THROUGH)
        time.sleep(SETTLE)
        return proxy.megabytes()

    return [beside("", "Memory when idle", _of_each_proxy(lab, measure, "MB"), panel="Memory when idle")]


def nonces(lab: Lab) -> list[Row]:
    """memory with a million open nonces"""
    count = lab.scaled(1_000_000)

    def measure() -> float:
        with servers.sealgate(lab) as gate:
            # A store that saved memory by dropping nonces would refuse this login, which is among the oldest.
            older = count // 100
            load.open_nonces(gate, older)
            witness = load.seal(gate, 1).bodies
            load.open_nonces(gate, count - older - 1)
            size = gate.megabytes()
            load.post(gate, LOGIN, witness)
            return size

    size = lab.with_few_rounds(1).sample({"sealgate": measure}, "MB")
    return [beside("", f"Memory with {count:,} open nonces, each with its own cookie", size)]


def connections(lab: Lab) -> list[Row]:
    """memory for each of 10,000 connections that made a request and stay open"""
    count = lab.scaled(10_000)

    def measure(proxy: Server) -> float:
        load.fetch(proxy.port, PASS_THROUGH)
        time.sleep(SETTLE)
        before = proxy.megabytes()
        with ExitStack() as stack:
            closed = select.poll()
            for _ in range(count):
                connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", proxy.port, timeout=PATIENCE)))
                load.call(connection, PASS_THROUGH)
                # Ends with a reset, so that the rounds do not use up the ports.
                connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                closed.register(connection.sock, select.POLLIN)
            time.sleep(QUIET)
            size = (proxy.megabytes() - before) * 1000 / count
            if closed.poll(0):
                raise Failure("the proxy closed idle connections")
            return size

    # nginx closes idle connections once fewer than a sixteenth of its slots are free.
    size = _of_each_proxy(lab.with_few_rounds(1), measure, "KB", limit=count * 9 // 8 + 64)
    return [beside("", f"Memory for each of {count:,} idle connections", size, panel="Memory for an idle connection")]


def _of_each_proxy(
    lab: Lab, measure: Callable[[Server], float], unit: str, limit: int | None = None
) -> dict[str, Samples]:
    def fresh(name: str) -> float:
        with servers.PROXIES[name](lab, limit) as proxy:
            return measure(proxy)

    return lab.with_few_rounds().sample({name: partial(fresh, name) for name in servers.PROXIES}, unit)
