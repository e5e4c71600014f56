"""Draws rows as panels of bars, in SVG."""

from collections.abc import Iterator, Sequence
from html import escape

from .report import Row

PANEL_WIDTH, PANEL_HEIGHT, MARGIN = 440, 160, 20
LABEL_WIDTH, BAR_WIDTH, BAR_STEP = 135, 210, 28
STYLE = """
text { font: 13px system-ui, sans-serif; fill: #1f2937 }
.title { font-size: 14px; font-weight: 600 }
.note { font-size: 12px; fill: #4b5563 }
.ours { fill: #0f766e }
.peer { fill: #a8b1bd }
path { stroke: #1f2937; fill: none }
"""


def chart(rows: Sequence[Row], machine: str) -> str:
    panels = [row for row in rows if row.panel]
    width, height = 2 * PANEL_WIDTH + MARGIN, (len(panels) + 1) // 2 * PANEL_HEIGHT + 3 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" role="img">',
        "<title>CPU time and memory of sealgate beside other proxies</title>",
        f"<style>{STYLE}</style>",
        f'<rect width="{width}" height="{height}" rx="8" fill="#fff"/>',
    ]
    for number, row in enumerate(panels):
        x, y = MARGIN + number % 2 * PANEL_WIDTH, MARGIN + number // 2 * PANEL_HEIGHT
        parts += [f'<g transform="translate({x} {y})">', *_panel(row), "</g>"]
    notes = ("Shorter is better. Bars are medians, and lines span the rounds.", machine)
    for y, note in zip((height - 32, height - 14), notes, strict=True):
        parts.append(f'<text class="note" x="{MARGIN}" y="{y}">{escape(note)}</text>')
    return "\n".join([*parts, "</svg>\n"])


def _panel(row: Row) -> Iterator[str]:
    yield f'<text class="title" y="14">{escape(row.panel)}</text>'
    bars = {"sealgate": row.ours, **row.others}
    scale = BAR_WIDTH / max(max(samples.values) for samples in bars.values())
    for number, (name, samples) in enumerate(bars.items()):
        y = 28 + number * BAR_STEP
        length = max(samples.median, 0) * scale
        low, high = (LABEL_WIDTH + max(value, 0) * scale for value in (min(samples.values), max(samples.values)))
        kind = "ours" if name == "sealgate" else "peer"
        yield f'<text y="{y + 14}">{escape(name)}</text>'
        yield f'<rect class="{kind}" x="{LABEL_WIDTH}" y="{y}" width="{length:.1f}" height="20" rx="2"/>'
        yield f'<path d="M{low:.1f} {y + 6}v8m0 -4H{high:.1f}m0 -4v8"/>'
        yield f'<text x="{high + 8:.1f}" y="{y + 14}">{samples.figure}</text>'
