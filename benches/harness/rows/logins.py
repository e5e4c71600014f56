"""The proxy's own CPU time for a login."""

from contextlib import ExitStack
from functools import partial

from .. import load, servers
from ..lab import LOGIN, RIG, Lab
from ..processes import PROXY_CORE, Server, output
from ..report import Row

KEMS = ("X25519", "MLKEM768-X25519")
WRAPPED = 'key = { provider = "aws-kms-wrapped", id = "alias/bench", one_time = "offer" }'


def without_one_time_key(lab: Lab) -> list[Row]:
    """CPU for a login with a local and with a wrapped RSA-2048 key, and with Redis"""
    with ExitStack() as stack:
        gates = _gates(lab, stack)
        njs = stack.enter_context(servers.njs(lab))

        def through_njs() -> float:
            sealed = load.seal(gates["a local key"], lab.scaled(400 * lab.seconds), for_njs=True)
            return load.post_cost(njs, LOGIN, sealed.bodies)

        measures = {name: partial(_login_cost, gate, lab.scaled(1500 * lab.seconds)) for name, gate in gates.items()}
        cost = lab.sample({**measures, "bare RSA": partial(_bare_rsa, lab), "nginx with njs": through_njs}, "µs")

    rows: list[Row] = []
    for name in gates:
        is_first = not rows
        peers = {peer: cost[peer] for peer in ("bare RSA", "nginx with njs") if is_first}
        share = cost["bare RSA"].over(cost[name]).percent()
        panel = "CPU time for a login with RSA-2048" if is_first else ""
        rows.append(Row(f"A login with {name}", cost[name], peers, (share, "of bare RSA's rate"), panel))
    return rows


def with_one_time_key(lab: Lab) -> list[Row]:
    """CPU for a login with each KEM, and for its challenge"""
    count = lab.scaled(300 * lab.seconds)
    rows = []
    with ExitStack() as stack:
        for name, gate in _gates(lab, stack).items():
            for kem in KEMS:
                measures = {
                    "login": partial(_login_cost, gate, count, kem),
                    "challenge": partial(_challenge_cost, gate, count, kem),
                }
                cost = lab.sample(measures, "µs")
                work = f"A login with {name}, and a one-time key of {kem}"
                rows.append(Row(work, cost["login"], {"its challenge": cost["challenge"]}))
    return rows


def _gates(lab: Lab, stack: ExitStack) -> dict[str, Server]:
    aws = f'aws.endpoint = "http://{stack.enter_context(servers.kms(lab)).address}"'
    redis = f'nonces.store = "redis://{stack.enter_context(servers.redis(lab)).address}"'
    gates = {
        "a local key": servers.sealgate(lab),
        "a wrapped key": servers.sealgate(lab, key=WRAPPED, settings=aws),
        "a wrapped key and Redis": servers.sealgate(lab, key=WRAPPED, settings=f"{aws}\n{redis}"),
    }
    return {name: stack.enter_context(gate) for name, gate in gates.items()}


def _login_cost(gate: Server, count: int, kem: str = "") -> float:
    return load.post_cost(gate, LOGIN, load.seal(gate, count, kem=kem).bodies)


def _challenge_cost(gate: Server, count: int, kem: str) -> float:
    return load.cpu_per_request(gate, lambda: load.get(gate, f"/_sealgate/challenge?kem={kem}", count).requests)


def _bare_rsa(lab: Lab) -> float:
    return float(output(RIG, "rsa", lab.key, f"--seconds={lab.seconds}", core=PROXY_CORE))
