#!/usr/bin/env python3
"""Solve public facility-location files by branch-cut, and by HiGHS on the textbook model.

The folder's values.csv has the columns file, format, value and kind (optimal, best-known or
infeasible). Each file's times go to standard error. Exits 1 if branch-cut misses a known value, or
if either method contradicts one. With --certificate, it solves each file once more with a
certificate, and exits 1 too unless `check` verifies that to 0.02%.
"""

import argparse
import csv
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from location_runs import CENT, Run, solve
from markdown import print_header, print_row

FORMATS = ["holmberg", "orlib-cap", "orlib-uncap", "orlib-pmedcap", "daskin"]
METHODS = ["branch-cut", "mip"]
CERTIFIED = "branch-cut --certificate"
VERIFIED_GAP = 2e-4


@dataclass(frozen=True)
class Case:
    name: str
    format: str
    # None for a file that has no plan.
    value: float | None
    is_optimal: bool
    runs: dict[str, Run]

    def is_proven(self, method: str) -> bool:
        return self.runs[method].status in ("optimal", "infeasible")

    def is_reached(self, method: str) -> bool:
        if self.value is None:
            return self.runs[method].status == "infeasible"
        excess = self.runs[method].excess(self.value)
        return excess is not None and excess <= CENT

    def is_verified(self) -> bool:
        found = self.runs[CERTIFIED].verification
        return found is not None and found.gap is not None and found.gap <= VERIFIED_GAP

    def is_contradicted(self, method: str) -> bool:
        run = self.runs[method]
        if self.value is None:
            return run.objective is not None
        beats_it = (run.excess(self.value) or 0.0) < -CENT
        return run.bound_passes(self.value) or (self.is_optimal and beats_it)


def run_case(row: dict[str, str], options: argparse.Namespace) -> Case:
    def flags(method: str) -> list[str]:
        own = options.mip_time_limit if method == "mip" else None
        return ["--gap", "0", "--time-limit", own or options.time_limit]

    with tempfile.TemporaryDirectory() as folder:
        instance, file = Path(folder, "instance"), options.benchmarks / row["file"]
        command = [options.program, "import", row["format"], str(file), "--out", str(instance)]
        done = subprocess.run(command, check=False, capture_output=True, text=True)
        if not instance.exists():
            raise SystemExit(done.stderr)
        runs = {it: solve(options.program, instance, it, flags(it)) for it in options.methods}
        if options.certificate:
            asked = [*flags("branch-cut"), "--certificate"]
            runs[CERTIFIED] = solve(options.program, instance, "branch-cut", asked)
    name = f"{row['file']} ({row['format']})"
    times = (f"{method} {run.status} {run.seconds:.2f} s" for method, run in runs.items())
    checks = (run.verification for run in runs.values())
    verified = "".join(f", verified to {it.gap} in {it.seconds:.2f} s" for it in checks if it)
    print(f"{name}: {', '.join(times)}{verified}", file=sys.stderr)
    value = None if row["kind"] == "infeasible" else float(row["value"])
    return Case(name, row["format"], value, row["kind"] == "optimal", runs)


def summarise(label: str, cases: list[Case], methods: list[str]) -> None:
    cells = [label, str(len(cases))]
    for method in methods:
        cells += [
            str(sum(case.is_reached(method) for case in cases)),
            str(sum(case.is_proven(method) for case in cases)),
            f"{sum(case.runs[method].seconds for case in cases):.1f}",
        ]
    print_row(cells)


def summarise_certificates(label: str, cases: list[Case]) -> None:
    cases = [case for case in cases if case.value is not None]
    checks = [found for case in cases if (found := case.runs[CERTIFIED].verification)]
    print_row(
        [
            label,
            str(len(cases)),
            str(sum(case.is_verified() for case in cases)),
            f"{sum(case.runs[CERTIFIED].seconds for case in cases):.1f}",
            f"{sum(found.seconds for found in checks):.1f}",
            f"{max((found.megabytes for found in checks), default=0):.2f}",
        ]
    )


def faults(cases: list[Case]) -> list[str]:
    found = []
    for case in cases:
        for method in case.runs:
            if case.is_contradicted(method):
                found.append(f"{method} contradicts the value of {case.name}")
            elif method == "branch-cut" and not case.is_reached(method):
                found.append(f"{method} misses the value of {case.name}")
            elif method == CERTIFIED and case.value is not None and not case.is_verified():
                found.append(f"the certificate of {case.name} falls short")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmarks", type=Path, help="the folder that holds values.csv")
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--time-limit", default="60s", help="per file and method")
    parser.add_argument("--mip-time-limit", help="for `mip`, if it is to differ")
    parser.add_argument("--certificate", action="store_true", help="also write and verify those")
    parser.add_argument("--only", default="", help="a regular expression for the file column")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=METHODS)
    options = parser.parse_args()
    listing = options.benchmarks / "values.csv"
    if not listing.is_file():
        parser.error(f"{listing} does not exist")
    rows = csv.DictReader(listing.read_text().splitlines())
    chosen = [it for it in rows if it["format"] in FORMATS and re.search(options.only, it["file"])]
    if not chosen:
        parser.error(f"no facility-location file of {listing} is chosen")
    cases = [run_case(row, options) for row in chosen]

    columns = ([f"`{method}`: reached", "proven", "seconds"] for method in options.methods)
    print_header(["Set"], ["Files", *(column for group in columns for column in group)])
    sets = {f"`{name}`": [case for case in cases if case.format == name] for name in FORMATS}
    sets = {label: members for label, members in sets.items() if members} | {"All": cases}
    for label, members in sets.items():
        summarise(label, members, options.methods)
    if options.certificate:
        print()
        figures = ["Verified to 0.02%", "Solving (s)", "Verifying (s)", "Largest (MB)"]
        print_header(["Set"], ["Files with a plan", *figures])
        for label, members in sets.items():
            summarise_certificates(label, members)
    for case in cases:
        if case.value is None:
            print(f"\n{case.name}: {case.runs[options.methods[0]].message}")
    if found := faults(cases):
        raise SystemExit("\n".join(found))


if __name__ == "__main__":
    main()
