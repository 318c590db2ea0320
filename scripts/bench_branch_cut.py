#!/usr/bin/env python3
"""Solve multi-echelon instances one at a time, and print how quickly branch-cut closes the gap."""

import argparse
import csv
import json
import math
import os
import subprocess
import sys
from pathlib import Path

HEADER = ["Instance", "First plan", "To 1%", "To 0.1%", "Ended", "Gap", "Cost", "Peak memory"]


def solve(command: list[str]) -> float:
    """Runs a command, and returns its peak memory in megabytes."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    return usage.ru_maxrss / 1024


def time_to(plan: Path, gap: float) -> str:
    """When the run first had a plan within this relative gap."""
    with open(plan / "progress.csv", newline="") as file:
        for row in csv.DictReader(file):
            if row["objective"]:
                cost = float(row["objective"])
                if cost - float(row["bound"] or 0) <= gap * cost:
                    return f"{float(row['seconds']):.2f} s"
    return "–"


def read_known(path: Path | None) -> dict[str, tuple[float, float]]:
    if path is None:
        return {}
    with open(path, newline="") as file:
        rows = csv.DictReader(file)
        return {row["instance"]: (float(row["bound"]), float(row["best"])) for row in rows}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="+")
    parser.add_argument("--known", type=Path, help="a CSV of instance, bound and best to hold to")
    parser.add_argument("--out", type=Path, default=Path("out/bench-branch-cut"))
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--time-limit", default="45s")
    parser.add_argument("--threads", default="2")
    options = parser.parse_args()
    known = read_known(options.known)
    limits = ["--time-limit", options.time_limit, "--threads", options.threads]
    print(f"| {' | '.join(HEADER)} |\n|---|{'---:|' * (len(HEADER) - 1)}")
    for instance in options.instances:
        plan = options.out / instance.name
        memory = solve([options.program, "-q", "solve", str(instance), "--out", str(plan), *limits])
        check = [options.program, "check", str(instance), str(plan)]
        subprocess.run(check, check=True, stdout=subprocess.DEVNULL)
        result = json.loads((plan / "result.json").read_text())
        bound, best = known.get(instance.name, (0.0, math.inf))
        if result["bound"] > best * (1 + 1e-8) or result["objective"] < bound * (1 - 1e-8):
            sys.exit(f"{instance.name} contradicts its known values")
        cells = [
            f"`{instance.name}`",
            *(time_to(plan, gap) for gap in (1.0, 0.01, 0.001)),
            f"{result['seconds']:.1f} s",
            f"{100 * result['gap']:.3f}%",
            f"{result['objective']:,.0f}",
            f"{memory:.0f} MB",
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
