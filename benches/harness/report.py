"""Figures, and the table that the manual shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median


@dataclass(frozen=True)
class Samples:
    """A value for each round. Two are compared round by round, since neighbours in time share the machine's noise."""

    values: Sequence[float]
    unit: str

    @property
    def median(self) -> float:
        return median(self.values)

    def over(self, other: Samples) -> Samples:
        return Samples([a / b for a, b in zip(self.values, other.values, strict=True)], "×")

    def percent(self) -> Samples:
        return Samples([value * 100 for value in self.values], "%")

    def minus(self, other: Samples) -> Samples:
        return Samples([a - b for a, b in zip(self.values, other.values, strict=True)], self.unit)

    def number(self, value: float) -> str:
        digits = 2 if self.unit in ("×", "ms") else 0 if value >= 100 or self.unit == "%" else 1
        return f"{value:,.{digits}f}"

    @property
    def figure(self) -> str:
        return self.number(self.median) + ("%" if self.unit == "%" else f" {self.unit}")

    @property
    def spread(self) -> str:
        return f"{self.number(min(self.values))} to {self.number(max(self.values))}"


@dataclass(frozen=True)
class Row:
    work: str
    ours: Samples
    others: Mapping[str, Samples]
    # A ratio or a difference, and the words that follow it, such as "nginx".
    comparison: tuple[Samples, str] | None = None
    # The title of its panel, if the chart shows this row.
    panel: str = ""

    def cells(self) -> list[str]:
        others = ", ".join(f"{name} {samples.figure}" for name, samples in self.others.items())
        if not self.comparison:
            spread = f" ({self.ours.spread})" if len(self.ours.values) > 1 else ""
            return [self.work, self.ours.figure + spread, others, ""]
        result, words = self.comparison
        return [self.work, self.ours.figure, others, f"{result.figure} {words} ({result.spread})"]


def beside(peer: str, work: str, measured: Mapping[str, Samples], panel: str = "") -> Row:
    """Makes a row of sealgate and its peers, with its ratio to `peer` if one is named."""
    ours = measured["sealgate"]
    others = {name: samples for name, samples in measured.items() if name != "sealgate"}
    return Row(work, ours, others, (ours.over(measured[peer]), peer) if peer else None, panel)


def table(rows: Sequence[Row]) -> str:
    lines = ["| " + " | ".join(row.cells()) + " |" for row in rows]
    return "\n".join(["| Work | sealgate | Beside it | Comparison |", "|---|---|---|---|", *lines])
