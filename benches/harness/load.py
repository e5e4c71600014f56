"""Ways to send requests. Each fails unless every answer has status 200."""

import json
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from tempfile import NamedTemporaryFile

from .lab import LOGIN, PASS_THROUGH, PASSWORD, RIG, Lab
from .processes import PATIENCE, Failure, Server, output

CONNECTIONS = 64


@dataclass(frozen=True)
class Sent:
    """Latencies are in seconds."""

    requests: int
    p50: float
    p99: float


@dataclass(frozen=True)
class Sealed:
    bodies: list[str]
    # Each wrapped key with the AES key in it, for the KMS double.
    keys: dict[str, str]


def fetch(port: int, path: str, body: str | None = None, headers: dict[str, str] | None = None) -> bytes:
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        return call(connection, path, body, headers)


def call(
    connection: HTTPConnection, path: str, body: str | None = None, headers: dict[str, str] | None = None
) -> bytes:
    connection.request("GET" if body is None else "POST", path, body, headers or {})
    response = connection.getresponse()
    if response.status != 200:
        raise Failure(f"{path} was answered with status {response.status}")
    return response.read()


def flood(lab: Lab, server: Server, path: str, headers: dict[str, str]) -> int:
    """As many GET requests as wrk can make in a round. Returns their number."""
    script = Path(__file__).with_name("status.lua")
    options = ("-t1", f"-c{lab.scaled(CONNECTIONS)}", f"-d{lab.seconds}s", f"--timeout={PATIENCE}s", f"-s{script}")
    report = output("wrk", *options, *_header_flags(headers), f"http://{server.address}{path}")
    answered, failed = map(int, report.splitlines()[-1].split())
    if failed or not answered:
        raise Failure(f"{path}: {answered} answers, {failed} failures")
    return answered


def flood_http2(server: Server, seconds: int) -> int:
    """The same with h2load, over TLS and with eight streams on each connection."""
    options = (f"--duration={seconds}", f"--clients={CONNECTIONS // 8}", "--max-concurrent-streams=8")
    report = output("h2load", *options, f"https://{server.address}{PASS_THROUGH}")
    counts = re.search(r" 0 failed, 0 errored.*\nstatus codes: ([1-9]\d*) 2xx, 0 3xx, 0 4xx, 0 5xx", report)
    if not counts or "Application protocol: h2" not in report:
        raise Failure(f"not all went well over HTTP/2:\n{report}")
    return int(counts[1])


def get(server: Server, path: str, count: int, rate: float | None = None) -> Sent:
    return _load(server, path, rate, CONNECTIONS, f"--count={count}")


def post(
    server: Server,
    path: str,
    bodies: Iterable[str],
    rate: float | None = None,
    header: str = "",
    connections: int = CONNECTIONS,
) -> Sent:
    with NamedTemporaryFile("w") as file:
        file.writelines(f"{body}\n" for body in bodies)
        file.flush()
        headers = [f"--header={header}"] if header else []
        return _load(server, path, rate, connections, f"--bodies={file.name}", *headers)


def seal(
    gate: Server, count: int, fields: Sequence[str] = ("password",), *, kem: str = "", for_njs: bool = False
) -> Sealed:
    """`count` request bodies, each under a fresh challenge from `gate`. njs can only open OAEP with SHA-1."""
    options = [f"--count={count}", f"--password={PASSWORD}", *(f"--field={field}" for field in fields)]
    if for_njs:
        options.append("--sha1")
    if kem:
        options += [f"--kem={kem}", f"--path={LOGIN}"]
    lines = [json.loads(line) for line in output(RIG, "seal", gate.address, *options).splitlines()]
    bodies = [json.dumps({"username": "ada", **line["fields"]}, separators=(",", ":")) for line in lines]
    return Sealed(bodies, {wrapped: key for line in lines for wrapped, key in line["keys"].items()})


def open_nonces(gate: Server, count: int) -> None:
    """No request has a cookie, so each nonce gets its own."""
    get(gate, "/_sealgate/challenge", count)


def cpu_per_request(server: Server, work: Callable[[], int]) -> float:
    """In microseconds. `work` returns how many requests it made."""
    before = server.cpu_seconds_at_rest()
    requests = work()
    return (server.cpu_seconds() - before) / requests * 1e6


def flood_cost(lab: Lab, server: Server, path: str, headers: dict[str, str] | None = None) -> Callable[[], float]:
    """Warms the server up, and returns what measures one round."""
    flood(lab, server, path, headers or {})
    return lambda: cpu_per_request(server, lambda: flood(lab, server, path, headers or {}))


def post_cost(server: Server, path: str, bodies: Iterable[str], connections: int = CONNECTIONS) -> float:
    return cpu_per_request(server, lambda: post(server, path, bodies, connections=connections).requests)


def require_challenge(gate: Server, path: str) -> None:
    """A status cannot show that an answer was injected."""
    if b'"e2eEncryptionInformation"' not in fetch(gate.port, path):
        raise Failure(f"the answer to {path} has no challenge")


def _header_flags(headers: dict[str, str]) -> list[str]:
    return [f"--header={name}: {value}" for name, value in headers.items()]


def _load(server: Server, path: str, rate: float | None, connections: int, *options: str) -> Sent:
    pace = [f"--rate={rate}"] if rate else []
    return Sent(
        **json.loads(output(RIG, "load", server.address, path, f"--connections={connections}", *options, *pace))
    )
