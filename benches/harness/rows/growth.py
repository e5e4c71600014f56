"""How the CPU time of a request grows with ten times as much of something."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

from .. import content, load, servers
from ..lab import INJECTED, LOGIN, PASS_THROUGH, Lab
from ..report import Row


def body(lab: Lab) -> list[Row]:
    """CPU with ten times the body, injected and opened"""
    with servers.sealgate(lab) as gate:

        def injected(size: int) -> Callable[[], float]:
            (lab.folder / f"{size}.json").write_text(content.document(size))
            path = INJECTED.replace("portal", f"sized-{size}")
            load.require_challenge(gate, path)
            return load.flood_cost(lab, gate, path)

        def opened(size: int) -> float:
            filler = content.document(size)
            bodies = load.seal(gate, lab.scaled(100 * lab.seconds)).bodies
            padded = (f'{{"context":{filler},{body[1:]}' for body in bodies)
            # Few connections, so that the bodies under way fit the budget for buffering.
            return load.post_cost(gate, LOGIN, padded, connections=16)

        answers = {"10 KB": injected(10_000), "100 KB": injected(100_000)}
        logins = {"100 KB": partial(opened, 100_000), "1 MB": partial(opened, 1_000_000)}
        return [
            _growth(lab, "Ten times the body of an injected answer", answers),
            _growth(lab, "Ten times the body of a login", logins),
        ]


def rules(lab: Lab) -> list[Row]:
    """CPU for pass-through with 100 and 1,000 rules beside the preset's"""
    pair = '[[decrypt]]\npath = "/api/app{0}/*/login"\nfields = ["password"]\n[[inject]]\npath = "/**/app{0}/start"\n'
    with ExitStack() as stack:
        measures = {}
        for count in (100, 1000):
            gate = stack.enter_context(servers.sealgate(lab, settings="".join(map(pair.format, range(count // 2)))))
            measures[f"{count:,} rules"] = load.flood_cost(lab, gate, PASS_THROUGH)
        return [_growth(lab, "Ten times the rules", measures)]


def nonces(lab: Lab) -> list[Row]:
    """CPU for an injected challenge with 25,000 and 250,000 open nonces"""
    with ExitStack() as stack:
        measures = {}
        for count in map(lab.scaled, (25_000, 250_000)):
            # A full store keeps its size while the rounds add to it.
            gate = stack.enter_context(servers.sealgate(lab, settings=f"nonces.capacity = {count}"))
            load.open_nonces(gate, count)
            load.require_challenge(gate, INJECTED)
            measures[f"{count:,} nonces"] = load.flood_cost(lab, gate, INJECTED)
        return [_growth(lab, "Ten times the open nonces", measures)]


def _growth(lab: Lab, work: str, measures: Mapping[str, Callable[[], float]]) -> Row:
    cost = lab.sample(measures, "µs")
    (small_name, small), (large_name, large) = cost.items()
    return Row(f"{work}: {large_name}", large, {f"with {small_name}": small}, (large.over(small), "as much"))
