"""Line charts as SVG, for the docs."""

import html
import math
from dataclasses import dataclass

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#b8860b", "#56b4e9", "#333333"]
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 340, 60, 570, 40, 295

Points = list[tuple[float, float]]


@dataclass(frozen=True)
class Axis:
    ticks: list[float]
    is_logarithmic: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies; one beyond an end stays at that end."""
        first, last = self.ticks[0], self.ticks[-1]
        value = min(max(value, first), last)
        if self.is_logarithmic:
            return math.log(value / first) / math.log(last / first)
        return (value - first) / (last - first)


def linear(largest: float) -> Axis:
    """Round values from zero to at least `largest`."""
    power = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= largest / 6)
    return Axis([index * step for index in range(math.ceil(largest / step) + 1)])


def logarithmic(least: float, largest: float) -> Axis:
    first = math.floor(math.log10(least))
    last = max(math.ceil(math.log10(largest)), first + 1)
    return Axis([10.0**power for power in range(first, last + 1)], is_logarithmic=True)


def draw(title: str, unit: str, across: Axis, up: Axis, lines: dict[str, Points]) -> str:
    """`title` also says what goes up, and `unit` what goes across."""

    def x(value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * across.share(value), 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * up.share(value), 1)

    def text(left: float, top: float, words: str, style: str) -> str:
        return f'<text x="{left}" y="{top}" {style}>{html.escape(words)}</text>'

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"',
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        text(LEFT, 20, title, 'font-weight="bold"'),
        text((LEFT + RIGHT) / 2, HEIGHT - 8, unit, 'text-anchor="middle"'),
    ]
    for value in across.ticks:
        parts.append(text(x(value), BOTTOM + 18, f"{value:g}", 'text-anchor="middle"'))
    for value in up.ticks:
        parts.append(f'<path d="M{LEFT} {y(value)}H{RIGHT}" stroke="#e1e5ea"/>')
        parts.append(text(LEFT - 6, y(value) + 4, f"{value:g}", 'text-anchor="end"'))
    for index, (name, points) in enumerate(lines.items()):
        colour = COLOURS[index % len(COLOURS)]
        path = " ".join(dict.fromkeys(f"{x(at)},{y(value)}" for at, value in points))
        parts.append(f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(text(RIGHT + 16, TOP + 4 + 20 * index, name, f'fill="{colour}"'))
    return "\n".join([*parts, "</svg>\n"])
