"""Resident memory. Each round starts a new process."""

import select
import socket
import struct
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from http.client import HTTPConnection

from .. import load, servers
from ..lab import LOGIN, PASS_THROUGH, Lab
from ..processes import PATIENCE, Failure, Server
from ..report import Row, Samples

# Memory varies little, and filling it takes long.
MOST_ROUNDS = 3
SETTLE = 0.3


def idle(lab: Lab) -> list[Row]:
    """memory after one request"""

    def measure(proxy: Server) -> float:
        load.fetch(proxy.port, PASS_THROUGH)
        time.sleep(SETTLE)
        return proxy.megabytes()

    size = _of_each_proxy(lab, measure)
    return [Row("Idle memory", size["sealgate"], 25, "resident", size, panel="Memory when idle")]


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

    size = _fewer_rounds(lab).sample({"sealgate": measure}, "MB")
    return [Row(f"{count:,} open nonces, each with its own cookie", size["sealgate"], 150, "resident", size)]


def connections(lab: Lab) -> list[Row]:
    """memory with 10,000 connections that made a request and stay open"""
    count = lab.scaled(10_000)

    def measure(proxy: Server) -> float:
        with ExitStack() as stack:
            closed = select.poll()
            for _ in range(count):
                connection = stack.enter_context(closing(HTTPConnection("127.0.0.1", proxy.port, timeout=PATIENCE)))
                load.call(connection, PASS_THROUGH)
                # Ends with a reset, so that the rounds do not use up the ports.
                connection.sock.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
                closed.register(connection.sock, select.POLLIN)
            time.sleep(SETTLE)
            size = proxy.megabytes()
            if closed.poll(0):
                raise Failure("the proxy closed idle connections")
            return size

    # nginx closes idle connections once fewer than a sixteenth of its slots are free.
    size = _of_each_proxy(_fewer_rounds(lab), measure, limit=count * 9 // 8 + 64)
    work = f"{count:,} idle connections"
    return [Row(work, size["sealgate"], 250, "resident", size, panel=f"Memory with {work}")]


def _of_each_proxy(lab: Lab, measure: Callable[[Server], float], limit: int | None = None) -> dict[str, Samples]:
    def fresh(name: str) -> float:
        with servers.PROXIES[name](lab, limit) as proxy:
            return measure(proxy)

    return lab.sample({name: partial(fresh, name) for name in servers.PROXIES}, "MB")


def _fewer_rounds(lab: Lab) -> Lab:
    return replace(lab, rounds=min(lab.rounds, MOST_ROUNDS))
