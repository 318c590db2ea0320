#!/usr/bin/env python3
"""Solve generated instances of size M2, and compare their cost shares with the paper's."""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

# Each column's cost components, and its share in Table D2 of Jalal et al. (2025).
COLUMNS = {
    "Location": (["location"], 9.5),
    "Cycle stock": (["cycle_stock"], 26.7),
    "Safety stock": (["safety_stock"], 5.6),
    "Built ahead": (["anticipation_stock"], 0.0),
    "Freight": (["inbound_freight", "outbound_freight"], 49.2),
    "Security": (["security"], 9.1),
}


def solve(program: str, recipe: list[str], limit: str) -> tuple[list[float], int]:
    """The percentage of each column in the best plan's cost, and its number of open DCs."""
    with tempfile.TemporaryDirectory() as folder:
        instance, plan = f"{folder}/instance", f"{folder}/plan"
        limits = ["--time-limit", limit, "--gap", "0.005", "--threads", "1"]
        for command in (
            ["generate", "multi-echelon", *recipe, "--out", instance],
            ["solve", instance, *limits, "--out", plan],
        ):
            subprocess.run([program, *command], check=True, capture_output=True)
        result = json.loads(Path(plan, "result.json").read_text())
    costs = [sum(result["costs"][name] for name in names) for names, _ in COLUMNS.values()]
    return [100 * cost / result["objective"] for cost in costs], int(result["measures"]["open_dcs"])


def row(label: str, shares: list[float], open_dcs: str) -> str:
    return f"| {label} | {' | '.join(f'{share:.1f}%' for share in shares)} | {open_dcs} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--time-limit", default="10s")
    options = parser.parse_args()
    print(f"| | {' | '.join(COLUMNS)} | Open DCs |\n|---|{'---:|' * (len(COLUMNS) + 1)}")
    print(row("The paper", [share for _, share in COLUMNS.values()], "2"))
    for label, flags in (("`m2`", []), ("`m2`, tight plants", ["--tight-plants"])):
        seeds = range(1, options.seeds + 1)
        recipes = [["--size", "m2", "--seed", str(seed), *flags] for seed in seeds]
        runs = [solve(options.program, recipe, options.time_limit) for recipe in recipes]
        shares = [mean(column) for column in zip(*(shares for shares, _ in runs), strict=True)]
        print(row(label, shares, ", ".join(str(open_dcs) for _, open_dcs in runs)))


if __name__ == "__main__":
    main()
