#!/usr/bin/env python3
"""Draws the resident memory of long runs as an SVG chart, and prints it as a Markdown table.

The methods run side by side, one thread each, with a gap of zero so that they do not end early.
It needs Linux, for /proc.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import line_chart
from markdown import print_header, print_row

SAMPLES = 600


@dataclass
class Curve:
    method: str
    out: Path
    process: "subprocess.Popen[bytes]"
    points: list[tuple[float, float]] = field(default_factory=list)
    """Minutes and megabytes."""
    cpu_minutes: float = 0.0

    def sample(self, minutes: float) -> None:
        if self.process.poll() is None:
            for line in Path(f"/proc/{self.process.pid}/status").read_text().splitlines():
                if line.startswith("VmRSS:"):
                    self.points.append((minutes, int(line.split()[1]) / 1024))
            times = Path(f"/proc/{self.process.pid}/stat").read_text().split(")")[-1].split()[11:13]
            self.cpu_minutes = sum(map(int, times)) / os.sysconf("SC_CLK_TCK") / 60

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


def chart(curves: list[Curve], minutes: float, title: str) -> str:
    up = line_chart.linear(max(1.0, *(curve.most_until(math.inf) for curve in curves)))
    lines = {curve.method: curve.points for curve in curves}
    return line_chart.draw(title, "minutes", line_chart.linear(minutes), up, lines)


def print_table(curves: list[Curve], minutes: float) -> None:
    moments = [minutes / 6, minutes / 3, 2 * minutes / 3]
    headings = [f"Peak MB by {moment:.3g} min" for moment in moments]
    endings = ["Ran for (min)", "CPU time (min)", "Plan folder (MB)"]
    print_header(["Method"], [*headings, "Peak MB in all", *endings])
    for curve in curves:
        result = json.loads((curve.out / "result.json").read_text())
        on_disk = sum(path.stat().st_size for path in curve.out.glob("*.*")) / 2**20
        peaks = [curve.most_until(moment) for moment in moments] + [result["peak_memory_mb"]]
        cells = [f"{value:.1f}" for value in (result["seconds"] / 60, curve.cpu_minutes, on_disk)]
        print_row([f"`{curve.method}`", *(f"{peak:,.0f}" for peak in peaks), *cells])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--methods", nargs="+", default=["elbbdi-zw", "branch-cut"])
    parser.add_argument("--chart", type=Path, default=Path("out/memory.svg"))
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
        arguments.chart.parent.mkdir(parents=True, exist_ok=True)
        arguments.chart.write_text(chart(curves, arguments.minutes, title))
        print_table(curves, arguments.minutes)


if __name__ == "__main__":
    main()
