#!/usr/bin/env python3
"""Solve p-median instances among thousands of candidates with a certificate, and verify it.

Exits 1 if a bound, stated or verified, passes the published value.
"""

import argparse
from pathlib import Path

from location_runs import CENT, solve
from markdown import print_header, print_row


def amount(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--case",
        nargs=3,
        action="append",
        required=True,
        metavar=("INSTANCE", "DCS", "PUBLISHED"),
        help="may be repeated",
    )
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--time-limit", default="20s", help="per instance")
    options = parser.parse_args()
    figures = ["Published", "Plan", "Bound", "Verified", "Verifying (s)", "Certificate (MB)"]
    print_header(["Points"], ["N", *figures, "Memory (MB)"])
    for name, dcs, published in options.case:
        flags = ["--max-dcs", dcs, "--time-limit", options.time_limit, "--certificate"]
        run = solve(options.program, Path(name), "branch-cut", flags)
        if (found := run.verification) is None:
            raise SystemExit(f"{name} has no plan with a bound")
        if run.bound_passes(float(published)) or (found.bound or 0) > float(published) + CENT:
            raise SystemExit(f"a bound passes the value of {name}")
        amounts = map(amount, [float(published), run.objective, run.bound, found.bound])
        sizes = [f"{found.seconds:.1f}", f"{found.megabytes:.1f}", amount(run.peak_megabytes)]
        print_row([f"`{Path(name).name}`", dcs, *amounts, *sizes])


if __name__ == "__main__":
    main()
