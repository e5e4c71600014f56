"""The proxy's own CPU time for a request that is no login."""

import gzip
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

from .. import load, servers
from ..lab import INJECTED, PAGE, PASS_THROUGH, Lab
from ..processes import Failure, Server
from ..report import Row, beside

BROWSER = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8", "Sec-Fetch-Dest": "document"}


def pass_through(lab: Lab) -> list[Row]:
    """CPU for a 1 KB answer, untouched and with a challenge injected"""
    with ExitStack() as stack:
        proxies = {name: stack.enter_context(start(lab)) for name, start in servers.PROXIES.items()}
        load.require_challenge(proxies["sealgate"], INJECTED)
        measures = {"injecting": load.flood_cost(lab, proxies["sealgate"], INJECTED)}
        measures |= {name: load.flood_cost(lab, proxy, PASS_THROUGH) for name, proxy in proxies.items()}
        cost = _more_rounds(lab).sample(measures, "µs")

    injecting = cost.pop("injecting")
    return [
        beside("nginx", "Pass-through, 1 KB of JSON", cost, panel="CPU time for a request with a 1 KB answer"),
        Row("The same with a challenge injected", injecting, {}, (injecting.over(cost["sealgate"]), "pass-through")),
    ]


def over_http2(lab: Lab) -> list[Row]:
    """CPU for a 1 KB answer over TLS and HTTP/2"""
    with ExitStack() as stack:
        measures = {}
        for name, start in servers.PROXIES.items():
            proxy = stack.enter_context(start(lab, tls=True))
            measures[name] = partial(load.cpu_per_request, proxy, partial(load.flood_http2, proxy, lab.seconds))
            measures[name]()  # This warms the proxy up.
        cost = _more_rounds(lab).sample(measures, "µs")
    return [beside("nginx", "Pass-through over TLS and HTTP/2", cost, panel="The same over TLS and HTTP/2")]


def page(lab: Lab) -> list[Row]:
    """CPU for a 50 KB page that gets the script, plain and in gzip"""
    rows = []
    with servers.sealgate(lab, preset="django") as gate, servers.sub_filter(lab) as nginx:
        proxies = {"sealgate": gate, "nginx's sub_filter": nginx}
        for work, panel, coding in (
            ("A 50 KB page that gets the script", "CPU time for a 50 KB page", "identity"),
            ("The same in gzip", "The same in gzip", "gzip"),
        ):
            headers = {**BROWSER, "Accept-Encoding": coding}
            measures = {}
            for name, proxy in proxies.items():
                _require_script(proxy, headers)
                measures[name] = load.flood_cost(lab, proxy, PAGE, headers)
            rows.append(beside("nginx's sub_filter", work, _more_rounds(lab).sample(measures, "µs"), panel))
    return rows


def _require_script(proxy: Server, headers: dict[str, str]) -> None:
    """A status cannot show that the page was rewritten, or that it was compressed."""
    body = load.fetch(proxy.port, PAGE, headers=headers)
    if headers["Accept-Encoding"] == "gzip":
        if not body.startswith(b"\x1f\x8b"):
            raise Failure("the page is not compressed")
        body = gzip.decompress(body)
    if b"/_sealgate/" not in body or not body.rstrip().endswith(b"</html>"):
        raise Failure("the page lacks the script, or its end")


def _more_rounds(lab: Lab) -> Lab:
    """These rows compare figures that lie close together."""
    return replace(lab, rounds=2 * lab.rounds - 1)
