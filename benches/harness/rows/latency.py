"""Latency under a load that arrives at a fixed rate, however slow the answers are."""

import json
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from .. import load, servers
from ..lab import CHANGE, LOGIN, PASS_THROUGH, Lab
from ..load import Sent
from ..processes import Server
from ..report import Row, Samples

LOGINS_PER_SECOND = 500
PASS_THROUGH_PER_SECOND = 1000
# How long logins run before and after the requests that are timed beside them.
OVERLAP = 0.4


def through_kms(lab: Lab) -> list[Row]:
    """latency of logins and password changes through a KMS double"""
    rate = lab.scaled(LOGINS_PER_SECOND)
    with servers.kms(lab) as double:
        key = 'key = { provider = "aws-kms", id = "alias/bench" }'
        settings = f'aws.endpoint = "http://{double.address}"\nlimits.decrypts_per_second = 100_000'
        with servers.sealgate(lab, key=key, settings=settings) as gate:

            def prepare(count: int, fields: Sequence[str]) -> load.Sealed:
                sealed = load.seal(gate, count, fields)
                load.fetch(double.port, "/", json.dumps(sealed.keys), {"X-Amz-Target": "Rig.Learn"})
                return sealed

            def send(path: str, rate: float, *fields: str) -> Sent:
                return load.post(gate, path, prepare(round(rate * lab.seconds) or 1, fields).bodies, rate)

            def directly() -> Sent:
                calls = (json.dumps({"CiphertextBlob": key}) for key in prepare(rate * lab.seconds, ["password"]).keys)
                return load.post(double, "/", calls, rate, "X-Amz-Target: TrentService.Decrypt")

            login = partial(send, LOGIN, rate, "password")
            # Half the rate, for as many calls to the double.
            change = partial(send, CHANGE, rate / 2, "oldPassword", "newPassword")
            login()  # Opens the connections to the double.
            measures: dict[str, Callable[[], Sent]] = {"login": login, "double": directly, "change": change}
            sent = lab.interleave(measures)

    ours, alone = _p99(sent["login"]), _p99(sent["double"])
    changes, one_trip = _p50(sent["change"]), _p50(sent["double"])
    work = f"A login through a {servers.KMS_DELAY_MS} ms KMS double, {rate} a second: p99"
    return [
        Row(work, ours, {"the double alone": alone}, (ours.minus(alone), "more")),
        Row(
            "A change with two passwords: median", changes, {"one call": one_trip}, (changes.over(one_trip), "one call")
        ),
    ]


def beside_logins(lab: Lab) -> list[Row]:
    """pass-through latency while logins use half of the proxy's core"""
    rate = lab.scaled(PASS_THROUGH_PER_SECOND)
    with servers.sealgate(lab) as gate, servers.njs(lab) as njs, ThreadPoolExecutor(1) as background:

        def alone(proxy: Server) -> Sent:
            return load.get(proxy, PASS_THROUGH, rate * lab.seconds, rate)

        def half_a_core(proxy: Server) -> float:
            """In logins a second."""
            bodies = load.seal(gate, 8 * load.CONNECTIONS, for_njs=proxy is njs).bodies
            return 0.5e6 / load.post_cost(proxy, LOGIN, bodies) * lab.scale

        def disturbed(proxy: Server, login_rate: float) -> Sent:
            bodies = load.seal(gate, round(login_rate * (lab.seconds + 2 * OVERLAP)) or 1, for_njs=proxy is njs).bodies
            logins = background.submit(load.post, proxy, LOGIN, bodies, login_rate)
            time.sleep(OVERLAP)
            sent = alone(proxy)
            logins.result()
            return sent

        measures = {"sealgate without": partial(alone, gate)}
        for name, proxy in {"sealgate": gate, "nginx with njs": njs}.items():
            measures[name] = partial(disturbed, proxy, half_a_core(proxy))
        p99 = {name: _p99(rounds) for name, rounds in lab.interleave(measures).items()}

    ours = p99.pop("sealgate")
    rise = ours.minus(p99["sealgate without"])
    others = {"without logins": p99["sealgate without"], "nginx with njs": p99["nginx with njs"]}
    return [Row("Pass-through while logins use half a core: p99", ours, others, (rise, "more"))]


def _p50(rounds: Sequence[Sent]) -> Samples:
    return Samples([sent.p50 * 1000 for sent in rounds], "ms")


def _p99(rounds: Sequence[Sent]) -> Samples:
    return Samples([sent.p99 * 1000 for sent in rounds], "ms")
