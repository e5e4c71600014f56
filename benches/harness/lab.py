"""What every row shares: the options, the programs, a scratch folder, and the way rounds are taken."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from .report import Samples

T = TypeVar("T")

SEALGATE = Path(os.environ["BENCH_BINARY"]).resolve()
RIG = Path(os.environ["BENCH_RIG"]).resolve()

PASSWORD = "correct horse battery staple"
# No rule of the airlock preset matches the first path. It injects on the second, and decrypts on the others.
PASS_THROUGH = "/api/accounts/42/profile"
INJECTED = "/rest/public/authentication/applications/portal/access"
LOGIN = "/rest/public/authentication/password/check"
CHANGE = "/rest/public/authentication/password/change"
# The django preset gives every page the script.
PAGE = "/site/page.html"


@dataclass(frozen=True)
class Lab:
    folder: Path
    backend_port: int
    rounds: int
    seconds: int
    scale: float

    @property
    def key(self) -> Path:
        return self.folder / "key.pem"

    @property
    def identity(self) -> Path:
        """A TLS certificate and its key, in one file."""
        return self.folder / "tls.pem"

    def with_few_rounds(self, most: int = 3) -> "Lab":
        """Memory varies little, and filling it takes long."""
        return replace(self, rounds=min(self.rounds, most))

    def scaled(self, count: int) -> int:
        return max(1, round(count * self.scale))

    def interleave(self, measures: Mapping[str, Callable[[], T]]) -> dict[str, list[T]]:
        """Takes turns, in an order that rotates, so that a slow minute of the machine falls on all alike."""
        names = list(measures)
        results: dict[str, list[T]] = {name: [] for name in names}
        for number in range(self.rounds):
            first = number % len(names)
            for name in names[first:] + names[:first]:
                results[name].append(measures[name]())
        return results

    def sample(self, measures: Mapping[str, Callable[[], float]], unit: str) -> dict[str, Samples]:
        return {name: Samples(values, unit) for name, values in self.interleave(measures).items()}
