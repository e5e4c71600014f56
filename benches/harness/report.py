"""Figures, their targets, and the table."""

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

    def minus(self, other: Samples) -> Samples:
        return Samples([a - b for a, b in zip(self.values, other.values, strict=True)], self.unit)

    def number(self, value: float) -> str:
        return f"{value:,.{2 if self.unit in ('×', 'ms') else 1 if value < 100 else 0}f}"

    @property
    def figure(self) -> str:
        return f"{self.number(self.median)} {self.unit}"

    @property
    def spread(self) -> str:
        return f"{self.number(min(self.values))} to {self.number(max(self.values))}"


@dataclass(frozen=True)
class Row:
    work: str
    result: Samples
    limit: float
    # What the limit refers to, such as "nginx's CPU".
    reference: str
    measured: Mapping[str, Samples]
    at_least: bool = False
    # The title of a panel with `measured`, for the rows that the chart shows.
    panel: str = ""

    @property
    def met(self) -> bool:
        return self.result.median >= self.limit if self.at_least else self.result.median <= self.limit

    @property
    def target(self) -> str:
        return f"{'at least' if self.at_least else 'at most'} {self.limit:g} {self.result.unit} {self.reference}"


def table(rows: Sequence[Row], judged: bool) -> str:
    """Markdown that also reads well on a terminal."""
    lines = [["Work", "Target", "Median", "Spread", "Result", "Measured: median (spread)"]]
    for row in rows:
        verdict = "not judged" if not judged else "met" if row.met else "missed"
        measured = ", ".join(f"{name} {each.figure} ({each.spread})" for name, each in row.measured.items())
        lines.append([row.work, row.target, row.result.figure, row.result.spread, verdict, measured])
    widths = [max(len(line[column]) for line in lines) for column in range(5)] + [3]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.ljust, line, widths)) + " |" for line in lines)
