#!/usr/bin/env python3
"""Draws the resident memory of long runs as an SVG chart, and prints it as a Markdown table.

The methods run side by side, one thread each, with a gap of zero so that they do not end early.
It needs Linux, for /proc.
"""

import argparse
import html
import json
import math
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"]
SAMPLES = 600
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 720, 340, 60, 700, 50, 295


@dataclass
class Curve:
    method: str
    out: Path
    process: "subprocess.Popen[bytes]"
    points: list[tuple[float, float]] = field(default_factory=list)
    """Minutes and megabytes."""

    def sample(self, minutes: float) -> None:
        if self.process.poll() is None:
            for line in Path(f"/proc/{self.process.pid}/status").read_text().splitlines():
                if line.startswith("VmRSS:"):
                    self.points.append((minutes, int(line.split()[1]) / 1024))

    def most_until(self, minutes: float) -> float:
        return max((size for at, size in self.points if at <= minutes), default=0.0)


def start(program: str, instance: str, method: str, minutes: float, out: Path) -> Curve:
    command = [program, "solve", instance, "--out", str(out), "--method", method, "--quiet"]
    command += ["--time-limit", f"{minutes}m", "--threads", "1", "--gap", "0"]
    return Curve(method, out, subprocess.Popen(command, stdout=subprocess.DEVNULL))


def follow(curves: list[Curve], minutes: float) -> None:
    began = time.monotonic()
    while any(curve.process.poll() is None for curve in curves):
        for curve in curves:
            curve.sample((time.monotonic() - began) / 60)
        time.sleep(60 * minutes / SAMPLES)


def ticks(largest: float) -> list[float]:
    """Round values from zero to at least `largest`."""
    power = 10.0 ** math.floor(math.log10(largest / 6))
    step = next(digit * power for digit in (1, 2, 5, 10) if digit * power >= largest / 6)
    return [index * step for index in range(math.ceil(largest / step) + 1)]


def chart(curves: list[Curve], minutes: float, title: str) -> str:
    across = ticks(minutes)
    up = ticks(max(1.0, *(curve.most_until(math.inf) for curve in curves)))

    def x(value: float) -> float:
        return round(LEFT + (RIGHT - LEFT) * min(value / across[-1], 1), 1)

    def y(value: float) -> float:
        return round(BOTTOM - (BOTTOM - TOP) * value / up[-1], 1)

    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}"',
        ' font-family="sans-serif" font-size="13">',
        f'<rect width="{WIDTH}" height="{HEIGHT}" fill="#fff"/>',
        f'<text x="{LEFT}" y="18" font-weight="bold">{html.escape(title)}</text>',
        f'<text x="{(LEFT + RIGHT) / 2}" y="{HEIGHT - 8}" text-anchor="middle">minutes</text>',
    ]
    for value in across:
        parts.append(f'<text x="{x(value)}" y="{BOTTOM + 18}" text-anchor="middle">{value:g}</text>')
    for value in up:
        parts.append(f'<path d="M{LEFT} {y(value)}H{RIGHT}" stroke="#e1e5ea"/>')
        parts.append(f'<text x="{LEFT - 6}" y="{y(value) + 4}" text-anchor="end">{value:g}</text>')
    for index, curve in enumerate(curves):
        colour = COLOURS[index % len(COLOURS)]
        points = " ".join(f"{x(at)},{y(size)}" for at, size in curve.points if at <= minutes)
        parts.append(f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>')
        parts.append(f'<text x="{LEFT + 110 * index}" y="38" fill="{colour}">{curve.method}</text>')
    return "\n".join([*parts, "</svg>\n"])


def table(curves: list[Curve], minutes: float) -> str:
    moments = [minutes / 6, minutes / 3, 2 * minutes / 3]
    headings = [f"Peak MB by {moment:.3g} min" for moment in moments]
    rows = [["Method", *headings, "Peak MB in all", "Ran for (min)", "Plan folder (MB)"]]
    rows.append(["---"] + ["---:"] * (len(rows[0]) - 1))
    for curve in curves:
        result = json.loads((curve.out / "result.json").read_text())
        on_disk = sum(path.stat().st_size for path in curve.out.glob("*.*")) / 2**20
        peaks = [curve.most_until(moment) for moment in moments] + [result["peak_memory_mb"]]
        ending = [f"{result['seconds'] / 60:.1f}", f"{on_disk:.1f}"]
        rows.append([f"`{curve.method}`", *(f"{peak:,.0f}" for peak in peaks), *ending])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--methods", nargs="+", default=["elbbdi-zw", "branch-cut"])
    parser.add_argument("--chart", type=Path, default=Path("docs/memory.svg"))
    parser.add_argument("--program", default="target/release/depotwise")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        curves = [
            start(arguments.program, arguments.instance, method, arguments.minutes, Path(folder, method))
            for method in arguments.methods
        ]
        try:
            follow(curves, arguments.minutes)
        finally:
            for curve in curves:
                curve.process.terminate()
                curve.process.wait()
        for curve in curves:
            if curve.process.returncode not in (0, 4):
                sys.exit(f"{curve.method} ended with exit code {curve.process.returncode}")
        title = f"Resident memory in MB, on {Path(arguments.instance).name}"
        arguments.chart.write_text(chart(curves, arguments.minutes, title))
        print(table(curves, arguments.minutes))


if __name__ == "__main__":
    main()
