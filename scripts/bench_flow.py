#!/usr/bin/env python3
"""Runs the flow model's default method beside `mip`, checks their plans and prints a Markdown table.

An instance is a folder or workbook, or FORMAT:FILE for `import`. What-if flags may follow it, in
the same argument. Without any, it generates networks of several shapes, or those of --shapes.
With --certificates, it runs the default method with and without a certificate, and verifies that.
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
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flow_shapes import SHAPES
from markdown import print_header, print_row

METHODS = ["branch-bound", "mip"]
HEADINGS = ["Checked plan", "Gap", "First plan (s)", "To 1% (s)", "Ended (s)", "Memory (MB)"]
CERTIFICATE_HEADINGS = ["Without: gap", "Seconds", "With: gap", "Seconds", "Verified gap", "Check (s)", "File (MB)"]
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


def solve(case: Case, out: Path, flags: list[str], options: argparse.Namespace) -> tuple[dict[str, Any], float]:
    """Gives the run's result.json, and its peak memory in MB."""
    command = [options.program, "solve", str(case.instance), "--out", str(out), *flags, *case.flags]
    command += ["--time-limit", options.time_limit, "--threads", str(options.threads), "--quiet"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, NO_PLAN):
        sys.exit(f"{shlex.join(command)} ended with exit code {os.waitstatus_to_exitcode(status)}")
    return json.loads((out / "result.json").read_text()), usage.ru_maxrss / 1024


def check(case: Case, out: Path, options: argparse.Namespace) -> Any:
    command = [options.program, "check", str(case.instance), str(out), "--json"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def measure(case: Case, method: str, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "plan")
        result, memory = solve(case, out, ["--method", method], options)
        if result["objective"] is not None:
            check(case, out, options)
        return [
            cell(result["objective"], ",.2f"),
            cell(result["gap"], ".2%"),
            cell(seconds_to_gap(out, 1), ".2f"),
            cell(seconds_to_gap(out, 0.01), ".2f"),
            cell(result["seconds"], ".2f"),
            cell(memory, ".0f"),
        ]


def measure_certificate(case: Case, options: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "certified")
        results = [solve(case, Path(folder, "plain"), [], options)[0], solve(case, out, ["--certificate"], options)[0]]
        cells = [text for result in results for text in (cell(result["gap"], ".3%"), cell(result["seconds"], ".2f"))]
        if results[1]["objective"] is None:
            return [*cells, "none", "none", "none"]
        started = time.monotonic()
        verified = check(case, out, options)["verified_bound"]
        return [
            *cells,
            cell(1 - verified / results[1]["objective"], ".3%"),
            cell(time.monotonic() - started, ".2f"),
            cell((out / "certificate.bin").stat().st_size / 1e6, ".2f"),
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
    parser.add_argument("--certificates", action="store_true")
    options = parser.parse_args()
    if options.certificates:
        print_header(["Instance"], CERTIFICATE_HEADINGS)
    else:
        print_header(["Instance", "Method"], HEADINGS)
    with tempfile.TemporaryDirectory() as scratch:
        for case in cases(options, Path(scratch)):
            if options.certificates:
                print_row([case.label(), *measure_certificate(case, options)])
                continue
            for method in options.methods:
                if method != "mip" or case.fits_mip:
                    print_row([case.label(), f"`{method}`", *measure(case, method, options)])


if __name__ == "__main__":
    main()
