#!/usr/bin/env python3
"""Draws the resident memory of long runs as an SVG chart, and prints it as a Markdown table.

The methods run side by side, one thread each, as the start of a 12-hour run with a gap of zero. Each is
stopped once it has had its minutes of CPU time, which a busy machine does not stretch. Every sample also
goes to a CSV file beside the chart, with its wall time. It needs Linux, for /proc.
"""

import argparse
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path

import line_chart
from markdown import print_header, print_row

SAMPLES = 600
# With a plan, without one, and stopped by this script.
GOOD_EXITS = (0, 4, 128 + signal.SIGTERM)


@dataclass
class Curve:
    method: str
    out: Path
    process: "subprocess.Popen[bytes]"
    points: list[tuple[float, float]] = field(default_factory=list)
    """Minutes of CPU time, and megabytes."""

    def sample(self) -> tuple[float, float] | None:
        if self.process.poll() is not None:
            return None
        times = Path(f"/proc/{self.process.pid}/stat").read_text().split(")")[-1].split()[11:13]
        cpu_minutes = sum(map(int, times)) / os.sysconf("SC_CLK_TCK") / 60
        for line in Path(f"/proc/{self.process.pid}/status").read_text().splitlines():
            if line.startswith("VmRSS:"):
                self.points.append((cpu_minutes, int(line.split()[1]) / 1024))
                return self.points[-1]
        return None

    def cpu_minutes(self) -> float:
        return self.points[-1][0] if self.points else 0.0

    def most_until(self, cpu_minutes: float) -> float:
        return max((size for at, size in self.points if at <= cpu_minutes), default=0.0)


def start(program: str, instance: str, method: str, out: Path) -> Curve:
    command = [program, "solve", instance, "--out", str(out), "--method", method, "--quiet"]
    command += ["--time-limit", "12h", "--threads", "1", "--gap", "0"]
    return Curve(method, out, subprocess.Popen(command, stdout=subprocess.DEVNULL))


def follow(curves: list[Curve], minutes: float, samples: Path) -> None:
    began = time.monotonic()
    with samples.open("w", buffering=1) as file:
        print("method,minutes,cpu_minutes,megabytes", file=file)
        while any(curve.process.poll() is None for curve in curves):
            for curve in curves:
                if point := curve.sample():
                    elapsed = (time.monotonic() - began) / 60
                    print(f"{curve.method},{elapsed:.2f},{point[0]:.2f},{point[1]:.0f}", file=file)
                    if point[0] >= minutes:
                        curve.process.terminate()
            time.sleep(60 * minutes / SAMPLES)


def chart(curves: list[Curve], title: str) -> str:
    across = line_chart.linear(max(0.01, *(curve.cpu_minutes() for curve in curves)))
    up = line_chart.linear(max(1.0, *(curve.most_until(math.inf) for curve in curves)))
    lines = {curve.method: curve.points for curve in curves}
    return line_chart.draw(title, "minutes of CPU time", across, up, lines)


def print_table(curves: list[Curve]) -> None:
    shares = {"a quarter": 0.25, "half": 0.5, "three quarters": 0.75}
    headings = [f"Peak MB by {words} of it" for words in shares]
    print_header(["Method"], ["Ran for (min)", "CPU time (min)", *headings, "In all", "Nodes", "Plan folder (MB)"])
    for curve in curves:
        result = json.loads((curve.out / "result.json").read_text())
        on_disk = sum(path.stat().st_size for path in curve.out.glob("*.*")) / 2**20
        times = [f"{value:.1f}" for value in (result["seconds"] / 60, curve.cpu_minutes())]
        peaks = [curve.most_until(share * curve.cpu_minutes()) for share in shares.values()]
        counts = [*peaks, result["peak_memory_mb"], result["statistics"].get("nodes", 0)]
        print_row([f"`{curve.method}`", *times, *(f"{count:,.0f}" for count in counts), f"{on_disk:.1f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--minutes", type=float, default=60, help="of CPU time, for each method")
    parser.add_argument("--methods", nargs="+", default=["elbbdi-zw", "branch-cut"])
    parser.add_argument("--chart", type=Path, default=Path("out/memory.svg"))
    parser.add_argument("--program", default="target/release/depotwise")
    arguments = parser.parse_args()
    arguments.chart.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        curves = [start(arguments.program, arguments.instance, it, Path(folder, it)) for it in arguments.methods]
        try:
            follow(curves, arguments.minutes, arguments.chart.with_suffix(".csv"))
        finally:
            for curve in curves:
                curve.process.terminate()
                curve.process.wait()
        for curve in curves:
            if curve.process.returncode not in GOOD_EXITS:
                sys.exit(f"{curve.method} ended with exit code {curve.process.returncode}")
        title = f"Resident memory in MB, on {Path(arguments.instance).name}"
        arguments.chart.write_text(chart(curves, title))
        print_table(curves)


if __name__ == "__main__":
    main()
