"""The proxy's own CPU time for a request."""

import resource
from contextlib import ExitStack

from .. import load, servers
from ..lab import INJECTED, LOGIN, PASS_THROUGH, RIG, Lab
from ..processes import PROXY_CORE, Server, output
from ..report import Row


def pass_through(lab: Lab) -> list[Row]:
    """CPU for a 1 KB answer, untouched and with a challenge injected"""
    with ExitStack() as stack:
        proxies = {name: stack.enter_context(start(lab, None)) for name, start in servers.PROXIES.items()}
        load.require_challenge(proxies["sealgate"], INJECTED)
        measures = {name: load.flood_cost(lab, proxy, PASS_THROUGH) for name, proxy in proxies.items()}
        measures["sealgate, injecting"] = load.flood_cost(lab, proxies["sealgate"], INJECTED)
        cost = lab.sample(measures, "µs")

    ours, injecting = cost["sealgate"], cost["sealgate, injecting"]
    work, panel = "Pass-through, 1 KB JSON, 64 connections", "CPU time for a request with a 1 KB answer"
    return [
        Row(work, ours.over(cost["nginx"]), 1.1, "nginx's CPU", cost, panel=panel),
        Row(
            "The same with a challenge injected",
            injecting.over(ours),
            1.35,
            "our pass-through",
            {"sealgate": injecting},
        ),
    ]


def login(lab: Lab) -> list[Row]:
    """CPU for a login with a local RSA-2048 key"""
    with servers.sealgate(lab) as gate, servers.njs(lab) as njs:

        def logins(proxy: Server, per_second: int) -> float:
            sealed = load.seal(gate, lab.scaled(per_second * lab.seconds), for_njs=proxy is njs)
            return load.post_cost(proxy, LOGIN, sealed.bodies)

        measures = {
            "sealgate": lambda: logins(gate, 2000),
            "bare RSA": lambda: _bare_rsa(lab),
            "nginx with njs": lambda: logins(njs, 500),
        }
        cost = lab.sample(measures, "µs")

    ours, scripted = cost["sealgate"], cost["nginx with njs"]
    work, panel = "Login with a local RSA-2048 key", "CPU time for a login with RSA-2048"
    return [
        Row(work, cost["bare RSA"].over(ours), 0.85, "the bare RSA rate", cost, at_least=True, panel=panel),
        Row("The same beside njs", scripted.over(ours), 3, "njs's rate", {"nginx with njs": scripted}, at_least=True),
    ]


def _bare_rsa(lab: Lab) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    count = int(output(RIG, "rsa", lab.key, f"--seconds={lab.seconds}", core=PROXY_CORE))
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime) / count * 1e6
