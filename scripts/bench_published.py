#!/usr/bin/env python3
"""Runs published methods on one thread each, checks their plans and prints a Markdown table.

The times of the first bound and the first plan are read from progress.csv.
"""

import argparse
import csv
import itertools
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from markdown import print_header, print_row

HEADINGS = ["First bound (s)", "First plan (s)", "Ended (s)", "Bound", "Checked plan", "Gap", "Designs"]
NO_PLAN = 4
TERMINATED = 143


@dataclass(frozen=True)
class Run:
    instance: Path
    method: str
    driver: str | None

    def labels(self) -> list[str]:
        names = [self.instance.name, self.method, self.driver]
        return [f"`{name}`" for name in names if name]


def first_seconds(out: Path, column: str) -> float | None:
    """When a column of progress.csv first had a value."""
    try:
        with (out / "progress.csv").open(newline="") as file:
            return next((float(row["seconds"]) for row in csv.DictReader(file) if row[column]), None)
    except FileNotFoundError:
        return None


def solve(run: Run, out: Path, options: argparse.Namespace) -> None:
    command = [options.program, "solve", str(run.instance), "--out", str(out), "--method", run.method]
    command += ["--time-limit", options.time_limit, "--threads", "1", "--quiet"]
    if run.driver:
        command += ["--set", f"benders.driver={run.driver}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while options.until_first_plan and process.poll() is None:
            if all(first_seconds(out, column) is not None for column in ("objective", "bound")):
                process.terminate()
                break
            time.sleep(0.2)
    if process.returncode not in (0, NO_PLAN, TERMINATED):
        sys.exit(f"{run.method} on {run.instance} ended with exit code {process.returncode}")


def cell(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)


def measure(run: Run, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan")
        solve(run, out, options)
        result = json.loads((out / "result.json").read_text())
        check = [options.program, "check", str(run.instance), str(out)]
        has_plan = result["objective"] is not None
        if has_plan and subprocess.run(check, stdout=subprocess.DEVNULL, check=False).returncode:
            sys.exit(f"the plan of {run.method} on {run.instance} fails its check")
        return [
            cell(first_seconds(out, "bound"), ".2f"),
            cell(first_seconds(out, "objective"), ".2f"),
            cell(result["seconds"], ".2f"),
            cell(result["bound"], ",.0f"),
            cell(result["objective"], ",.0f"),
            cell(result["gap"], ".2%"),
            cell(result["statistics"].get("iterations", 0), ","),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="+", type=Path)
    parser.add_argument("--methods", nargs="+", default=["elbbdi-zw", "apxmi"])
    parser.add_argument("--drivers", nargs="+", choices=["branch-and-check", "iterative"])
    parser.add_argument("--time-limit", default="45s")
    parser.add_argument(
        "--until-first-plan", action="store_true", help="end a run once it has saved a plan and a bound"
    )
    parser.add_argument("--program", default="target/release/depotwise")
    options = parser.parse_args()
    labels = ["Instance", "Method", *(["Driver"] if options.drivers else [])]
    print_header(labels, HEADINGS)
    for choice in itertools.product(options.instances, options.methods, options.drivers or [None]):
        run = Run(*choice)
        print_row(run.labels() + measure(run, options))


if __name__ == "__main__":
    main()
