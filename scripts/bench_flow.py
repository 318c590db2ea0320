#!/usr/bin/env python3
"""Runs the flow model's default method beside `mip`, checks their plans and prints a Markdown table.

An instance is a folder or workbook, or FORMAT:FILE for `import`. What-if flags may follow it, in
the same argument. Without any, it generates networks of several shapes, or those of --shapes.
"""

import argparse
import csv
import json
import os
import random
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from flow_shapes import SHAPES
from markdown import print_header, print_row

METHODS = ["branch-bound", "mip"]
HEADINGS = ["Checked plan", "Gap", "First plan (s)", "To 1% (s)", "Ended (s)", "Memory (MB)"]
NO_PLAN = 4


@dataclass(frozen=True)
class Case:
    instance: Path
    flags: list[str]
    fits_mip: bool = True

    def label(self) -> str:
        return f"`{shlex.join([self.instance.name, *self.flags])}`"


def cases(options: argparse.Namespace, scratch: Path) -> Iterator[Case]:
    def made(name: str, *command: str) -> Path:
        subprocess.run([options.program, *command, "--out", str(scratch / name)], check=True, stdout=subprocess.DEVNULL)
        return scratch / name

    for name in [] if options.instances else options.shapes:
        shape = SHAPES[name]
        folder = made(name, "generate", "flow", "--quiet", "--seed", str(options.seed), *shape.recipe.split())
        if shape.rewrite:
            shape.rewrite(folder, random.Random(options.seed))
        yield Case(folder, shape.rules.split(), shape.fits_mip)
    for argument in options.instances:
        source, *flags = [argument] if Path(argument).exists() else shlex.split(argument)
        layout, _, file = source.partition(":")
        yield Case(made(Path(file).stem, "import", layout, file) if file else Path(source), flags)


def seconds_to_gap(out: Path, gap: float) -> float | None:
    with (out / "progress.csv").open(newline="") as file:
        rows = (row for row in csv.DictReader(file) if row["objective"] and row["bound"])
        near = (row for row in rows if float(row["bound"]) >= (1 - gap) * float(row["objective"]))
        return next((float(row["seconds"]) for row in near), None)


def cell(value: float | None, form: str) -> str:
    return "none" if value is None else format(value, form)


def measure(case: Case, method: str, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan")
        command = [options.program, "solve", str(case.instance), "--out", str(out), "--method", method, *case.flags]
        command += ["--time-limit", options.time_limit, "--threads", str(options.threads), "--quiet"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if os.waitstatus_to_exitcode(status) not in (0, NO_PLAN):
            sys.exit(f"{method} on {case.instance} ended with exit code {os.waitstatus_to_exitcode(status)}")
        result = json.loads((out / "result.json").read_text())
        if result["objective"] is not None:
            check = [options.program, "check", str(case.instance), str(out)]
            subprocess.run(check, check=True, stdout=subprocess.DEVNULL)
        return [
            cell(result["objective"], ",.2f"),
            cell(result["gap"], ".2%"),
            cell(seconds_to_gap(out, 1), ".2f"),
            cell(seconds_to_gap(out, 0.01), ".2f"),
            cell(result["seconds"], ".2f"),
            cell(usage.ru_maxrss / 1024, ".0f"),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="*")
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    parser.add_argument("--shapes", nargs="+", choices=list(SHAPES), default=list(SHAPES))
    parser.add_argument("--time-limit", default="60")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1, help="of the generated networks")
    options = parser.parse_args()
    print_header(["Instance", "Method"], HEADINGS)
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases(options, Path(scratch)):
            for method in options.methods:
                if method != "mip" or case.fits_mip:
                    print_row([case.label(), f"`{method}`", *measure(case, method, options)])


if __name__ == "__main__":
    main()
