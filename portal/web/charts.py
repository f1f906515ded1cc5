"""Charts as SVG, drawn on the server so that pages and PDFs share them.

Each shape carries print colours as attributes, and a class by which a page's theme overrides them.
Floats here are pixels, never amounts.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.html import format_html, format_html_join

from portal import formats

Value = int | float | Decimal
COLOURS = {
    "main": "#0b6e75",
    "soft": "#a9d3d5",
    "muted": "#8693a0",
    "mark": "#b4540a",
    "own": "#5b3fc4",
    "ink": "#52606d",
    "grid": "#e3e8ec",
}
LEFT, RIGHT, TOP, BOTTOM = 58, 18, 26, 40


def round_ticks(largest: Value, *, whole: bool = False) -> list[Decimal]:
    """From zero to at least `largest`, in at most five steps of 1, 2 or 5 times a power of ten."""
    largest = Decimal(str(largest)) or Decimal(1)
    power = Decimal(10) ** math.floor(math.log10(largest / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5 >= largest)
    step = max(step, Decimal(1) if whole else Decimal("0.01"))
    return [step * index for index in range(math.ceil(largest / step) + 1)]


def spread_labels(labels: Sequence[str], *, most: int = 8) -> list[tuple[Value, str]]:
    """Ticks for a row of slots: every n-th label, at its slot's start."""
    steps = (1, 2, 4, 8, 12, 16, 24, 48, 96, math.ceil(len(labels) / most))
    step = next(n for n in steps if len(labels) <= n * most)
    return [(index, labels[index]) for index in range(0, len(labels), step)]


@dataclass
class Chart:
    """Both axes start at zero. Add shapes in drawing order, then call `svg()`."""

    description: str
    x_title: str
    y_title: str
    x_max: Value
    x_ticks: Sequence[tuple[Value, str]]
    y_ticks: Sequence[Decimal]
    width: int = 560
    height: int = 260
    _shapes: list[str] = field(default_factory=list)

    def x(self, value: Value) -> str:
        return f"{LEFT + float(value) / float(self.x_max) * (self.width - LEFT - RIGHT):.1f}"

    def y(self, value: Value) -> str:
        share = min(float(value) / float(self.y_ticks[-1]), 1)
        return f"{self.height - BOTTOM - share * (self.height - TOP - BOTTOM):.1f}"

    def steps(
        self, spans: Iterable[tuple[Value, Value, Value]], tone: str, *, fill: str = ""
    ) -> None:
        """A step line through adjoining (from x, to x, y) spans, optionally filled below."""
        corners = [(self.x(x), self.y(y)) for start, end, y in spans for x in (start, end)]
        if not corners:
            return
        points = " ".join(dict.fromkeys(f"{x},{y}" for x, y in corners))
        if fill:
            floor = f"{corners[-1][0]},{self.y(0)} {corners[0][0]},{self.y(0)}"
            area = '<polygon class="fill-{}" fill="{}" fill-opacity="0.55" points="{} {}"/>'
            self._add(area, fill, COLOURS[fill], points, floor)
        line = '<polyline class="stroke-{}" stroke="{}" stroke-width="2" fill="none" points="{}"/>'
        self._add(line, tone, COLOURS[tone], points)

    def vertical(self, x: Value, label: str, tone: str = "ink") -> None:
        self._line(self.x(x), str(TOP), self.x(x), self.y(0), tone, dashes="5 4")
        on_right = float(x) < float(self.x_max) * 0.7
        left = float(self.x(x)) + (6 if on_right else -6)
        self._text(f"{left:.1f}", str(TOP + 12), label, "start" if on_right else "end", tone)

    def horizontal(self, y: Value, label: str, tone: str = "mark") -> None:
        self._line(self.x(0), self.y(y), self.x(self.x_max), self.y(y), tone, dashes="5 4")
        top = f"{float(self.y(y)) - 6:.1f}"
        self._text(self.x(self.x_max), top, label, "end", tone)

    def highlight(self, start: Value, end: Value, y: Value, label: str) -> None:
        """A thick, labelled stroke over one step."""
        self._add(
            '<line class="stroke-own" stroke="{}" stroke-width="6" stroke-linecap="round" '
            'x1="{}" y1="{}" x2="{}" y2="{}"/>',
            *(COLOURS["own"], self.x(start), self.y(y), self.x(end), self.y(y)),
        )
        anchor = "start" if float(start) < float(self.x_max) * 0.85 else "end"
        self._text(self.x(start), f"{float(self.y(y)) - 9:.1f}", label, anchor, "own")

    def hover(self, start: Value, end: Value, text: str) -> None:
        """A full-height strip with a tooltip."""
        width = f"{float(self.x(end)) - float(self.x(start)):.1f}"
        self._add(
            '<rect class="hover" fill="none" x="{}" y="{}" width="{}" height="{}">'
            "<title>{}</title></rect>",
            *(self.x(start), TOP, width, self.height - TOP - BOTTOM, text),
        )

    def svg(self) -> str:
        data, self._shapes = self._shapes, []
        self._axes()
        shapes, self._shapes = [*self._shapes, *data], data
        return format_html(
            '<svg xmlns="http://www.w3.org/2000/svg" class="chart" viewBox="0 0 {} {}" role="img" '
            'aria-label="{}" font-size="11">{}</svg>',
            *(self.width, self.height, self.description),
            format_html_join("", "{}", ((shape,) for shape in shapes)),
        )

    def _axes(self) -> None:
        for tick in self.y_ticks:
            y = self.y(tick)
            self._line(self.x(0), y, self.x(self.x_max), y, "grid" if tick else "muted")
            self._text(str(LEFT - 8), f"{float(y) + 4:.1f}", formats.number(tick), "end")
        base = self.height - BOTTOM
        for position, label in self.x_ticks:
            self._line(self.x(position), str(base), self.x(position), str(base + 4), "muted")
            self._text(self.x(position), str(base + 17), label, "middle")
        self._text("4", "12", self.y_title, "start")
        self._text(self.x(self.x_max), str(self.height - 5), self.x_title, "end")

    def _line(self, x1: str, y1: str, x2: str, y2: str, tone: str, dashes: str = "none") -> None:
        self._add(
            '<line class="stroke-{}" stroke="{}" stroke-dasharray="{}" '
            'x1="{}" y1="{}" x2="{}" y2="{}"/>',
            *(tone, COLOURS[tone], dashes, x1, y1, x2, y2),
        )

    def _text(self, x: str, y: str, text: str, anchor: str, tone: str = "ink") -> None:
        self._add(
            '<text class="fill-{}" fill="{}" x="{}" y="{}" text-anchor="{}">{}</text>',
            *(tone, COLOURS[tone], x, y, anchor, text),
        )

    def _add(self, template: str, *values: object) -> None:
        self._shapes.append(format_html(template, *values))


class SpanChart(Chart):
    """Its y axis starts at its first tick, which may lie far from zero or below it."""

    def y(self, value: Value) -> str:
        low, high = float(self.y_ticks[0]), float(self.y_ticks[-1])
        share = (float(value) - low) / (high - low)
        return f"{self.height - BOTTOM - share * (self.height - TOP - BOTTOM):.1f}"


def slot_chart(
    description: str,
    *,
    labels: Sequence[str],
    values: Sequence[Value],
    y_title: str,
    x_title: str = "",
    tips: Sequence[str] = (),
    width: int = 560,
    height: int = 260,
) -> Chart:
    """One value for each slot, as a filled step line."""
    whole = all(isinstance(value, int) for value in values)
    y_ticks = round_ticks(max(values), whole=whole)
    ticks = spread_labels(labels)
    chart = Chart(description, x_title, y_title, len(values), ticks, y_ticks, width, height)
    chart.steps(((i, i + 1, value) for i, value in enumerate(values)), "main", fill="soft")
    for index, tip in enumerate(tips):
        chart.hover(index, index + 1, tip)
    return chart
