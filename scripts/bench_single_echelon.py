#!/usr/bin/env python3
"""Solve the shipped instances of the three papers' models, by branch-cut and as published.

Prints a table for each model. Exits 1 if a bound passes the best plan that any run found.
"""

import argparse
from pathlib import Path
from statistics import mean

from location_runs import Run, solve
from markdown import print_header, print_row

# Each model's instances and published methods.
MODELS = {
    "random-yield": (["random-yield-88"], ["ga", "annealing"]),
    "disruption": (["disruption-150"], ["lagrangian", "ga"]),
    "lead-time": (["lead-time-60", "lead-time-180"], ["tabu", "annealing"]),
}
SEEDLESS = ["branch-cut", "lagrangian"]


def figures(runs: list[Run], best: float) -> list[str]:
    excesses = [run.excess(best) for run in runs]
    shares = [float("inf") if excess is None else abs(excess / best) for excess in excesses]
    gap = runs[0].gap
    return [
        f"{mean(shares):.2%}",
        f"{max(shares):.2%}",
        "" if gap is None else f"{gap:.3%}",
        f"{mean(run.seconds for run in runs):.2f}",
    ]


def compare(name: str, methods: list[str], options: argparse.Namespace) -> bool:
    """Prints an instance's rows, and tells whether its bounds hold."""
    runs: dict[str, list[Run]] = {}
    for method in ["branch-cut", *methods]:
        seeds = range(1, 2 if method in SEEDLESS else options.seeds + 1)
        flags = ["--gap", "0", "--time-limit", options.time_limit, "--seed"]
        folder = options.instances / name
        runs[method] = [solve(options.program, folder, method, [*flags, str(it)]) for it in seeds]
    every = [run for group in runs.values() for run in group]
    values = [run.objective for run in every if run.objective is not None]
    best = min(values, key=lambda value: every[0].sign * value)
    for method, group in runs.items():
        print_row([f"`{name}`", f"`{method}`", f"{best:,.2f}", *figures(group, best)])
    return not any(run.bound_passes(best) for run in every)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="?", default=Path("instances"))
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--time-limit", default="60s", help="per run")
    parser.add_argument("--seeds", type=int, default=5, help="per random method")
    parser.add_argument("--models", nargs="+", choices=MODELS, default=list(MODELS))
    options = parser.parse_args()
    holds = True
    for model in options.models:
        names, methods = MODELS[model]
        columns = ["Best found", "Mean shortfall", "Worst", "Proven gap", "Seconds"]
        print_header(["Instance", "Method"], columns)
        for name in names:
            holds &= compare(name, methods, options)
        print()
    if not holds:
        raise SystemExit("a bound passes the best plan")


if __name__ == "__main__":
    main()
