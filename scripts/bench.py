#!/usr/bin/env python3
"""Solve multi-echelon instances by several methods under the same limits, and compare the gaps.

Every plan goes through `depotwise check`. Exits 1 if one fails it, or if a bound passes a plan.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path

import line_chart
from markdown import print_header, print_row

SHIPPED = Path(__file__).parent.parent / "instances"
SHIPPED_NAMES = ["s1", "m2", "l2", "s2-brackets", "l1-incremental", "m1-tight"]
SIZES = ["s1", "s2", "m1", "m2", "l1", "l2"]
# An instance whose name ends so is the paper's printed model.
ANY_PLANT = "-any-plant"
# In one whose name ends so, the DCs' tariffs to a retailer keep only this much of their differences.
ALIKE, SPREAD = "-alike", 0.1
# Without safety stock or discounts, APXM is the textbook MIP. This method gives it to HiGHS, and runs
# only on instances whose name ends in `FLAT`.
TEXTBOOK, FLAT = "textbook", "-flat"
FLAT_FLAGS = "--products 5 --periods 1 --tariff flat --room unlimited --cv 0 --seed 4"
STEEP_FLAGS = "--shape wide --dcs 10 --retailers 80 --seed 11"
# By suite and instance: the flags of `depotwise generate multi-echelon`.
SUITES: dict[str, dict[str, str]] = {
    "paper": {f"{size}-{n}": f"--size {size} --seed {n}" for size in SIZES for n in range(1, 9)},
    "calibrated": {
        f"{size}-paper-{n}": f"--size {size} --calibration paper --seed {n}" for size in SIZES for n in range(1, 9)
    },
    "large": {
        "1000-products": "--size l2 --products 1000",
        "520-retailers": "--size l2 --retailers 520",
        "10-dcs-3-plants": "--size l2 --dcs 10 --plants 3",
    },
    "tight": {f"{size}-tight": f"--size {size} --tight-plants" for size in ["s1", "m2"]},
    "hard": {
        f"s1-tight{ANY_PLANT}": "--size s1 --tight-plants",
        "12-plants": "--shape wide --dcs 6 --retailers 100 --products 20 --plants 12",
        "valuable": "--shape wide --dcs 8 --retailers 100 --value 60",
    },
    "wide": {
        "25-dcs": "--shape wide",
        "25-dcs-valuable": "--shape wide --value 8 --seed 2",
        "50-dcs": "--shape wide --dcs 50 --retailers 300 --products 20 --seed 3",
        "100-dcs": "--shape wide --dcs 100 --retailers 1000 --products 20 --periods 4 --seed 5",
        f"25-dcs{FLAT}": f"--shape wide {FLAT_FLAGS}",
        f"50-dcs{FLAT}": f"--shape wide --dcs 50 --retailers 300 {FLAT_FLAGS}",
    },
    "trucks": {
        "trucks-out": f"{STEEP_FLAGS} --products 10 --tariff trucks-out",
        "trucks": f"{STEEP_FLAGS} --products 20 --tariff trucks",
    },
    "tariffs": {
        "discounts": f"{STEEP_FLAGS} --products 20 --tariff discounts",
        f"m2{ALIKE}": "--size m2 --calibration paper --seed 11",
        "s1-brackets-11": "--size s1 --tariff brackets --seed 11",
        "s2-brackets-11": "--size s2 --tariff brackets --seed 11",
        "12-plants-11": "--shape wide --dcs 6 --retailers 100 --products 20 --plants 12 --seed 11",
        "50-dcs-11": "--shape wide --dcs 50 --retailers 300 --products 20 --seed 11",
        "100-dcs-11": "--shape wide --dcs 100 --retailers 1000 --products 20 --periods 4 --seed 11",
    },
    "levels": {f"s1-levels-{n}": f"--size s1 --calibration paper-levels --seed {n}" for n in [11, 12]},
    "none": {},
}
# Settings of `branch_cut_parts` that switch a part off, each with an instance that needs the part.
PARTS = [
    ("by_retailer=never", "trucks-out"),
    ("inbound_tolls=never", "discounts"),
    ("inbound_tolls=never", "50-dcs-11"),
    ("retailer_branching=never", "12-plants-11"),
    ("filling=false", "trucks"),
    ("annealing=false", "discounts"),
    ("annealing=false", "s1-levels-11"),
    ("slivers=false", "s1-levels-11"),
    ("ascent=false", "m2-tight"),
    ("reheating=false", "m2-tight"),
    ("neighbourhoods=false", "m2-tight"),
]
MOMENTS = [10, 60, 600]
GAPS = [1e-2, 1e-3, 1e-4]


@dataclass(frozen=True)
class Run:
    instance: str
    method: str
    cost: float
    bound: float
    seconds: float
    megabytes: float
    first_plan: float | None
    # Seconds, and the gap from then on. With no plan or no bound it is 1.
    gaps: list[tuple[float, float]]

    def gap_at(self, moment: float) -> float:
        return min(gap for seconds, gap in self.gaps if seconds <= moment)

    def time_to(self, target: float) -> float | None:
        return next((seconds for seconds, gap in self.gaps if gap <= target), None)

    def integral(self, limit: float) -> float:
        """The primal-dual integral: the area under the gap, in seconds."""
        steps = pairwise([*self.gaps, (limit, 0.0)])
        return sum(gap * (min(end, limit) - min(start, limit)) for (start, gap), (end, _) in steps)


def solve(instance: Path, method: str, options: argparse.Namespace, without: str = "") -> Run:
    plan = options.out / "plans" / instance.name / (without or method)
    chosen = ["apxm", "--set", "apxm.driver=solver"] if method == TEXTBOOK else [method]
    command = [options.program, "-q", "solve", instance, "--method", *chosen, "--out", plan]
    command += ["--time-limit", str(options.seconds), "--threads", str(options.threads)]
    command += ["--set", f"branch_cut_parts.{without}"] if without else []
    done = subprocess.run([*command, "--gap", options.gap], check=False, stdout=subprocess.DEVNULL)
    if done.returncode == 0:
        check = [options.program, "check", instance, plan]
        subprocess.run(check, check=True, stdout=subprocess.DEVNULL)
    elif done.returncode != 4:
        sys.exit(f"{method} ended with exit code {done.returncode} on {instance}")
    result = json.loads((plan / "result.json").read_text())
    with open(plan / "progress.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["objective"]]
    gaps = [(float(r["seconds"]), 1 - float(r["bound"] or 0) / float(r["objective"])) for r in rows]
    return Run(
        instance=instance.name,
        method=method,
        cost=result["objective"] or math.inf,
        bound=result["bound"] or 0.0,
        seconds=result["seconds"],
        megabytes=result["peak_memory_mb"],
        first_plan=gaps[0][0] if gaps else None,
        gaps=[(0.0, 1.0), *gaps],
    )


def make_alike(folder: Path) -> None:
    """Draws each segment of the tariffs to a retailer towards its mean over the DCs."""
    with open(folder / "retailers.csv", newline="") as file:
        retailers = {row["retailer"] for row in csv.DictReader(file)}
    with open(folder / "tariffs.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    segments: dict[tuple[str, str], list[dict[str, str]]] = {}
    for row in rows:
        if row["to"] in retailers:
            segments.setdefault((row["to"], row["up_to"]), []).append(row)
    for rivals, column in product(segments.values(), ["fixed_cost", "rate"]):
        mean = statistics.mean(float(row[column] or 0) for row in rivals)
        for row in rivals:
            row[column] = f"{mean + SPREAD * (float(row[column] or 0) - mean):.6g}"
    with open(folder / "tariffs.csv", "w", newline="") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def generated(name: str, options: argparse.Namespace) -> Path:
    folder: Path = options.out / "instances" / name
    if not folder.exists():
        flags = next(suite[name] for suite in SUITES.values() if name in suite)
        seed = [] if "--seed" in flags else ["--seed", "1"]
        command = [options.program, "generate", "multi-echelon", "--out", folder]
        subprocess.run([*command, *flags.split(), *seed], check=True, stdout=subprocess.DEVNULL)
        if name.endswith(ANY_PLANT):
            with open(folder / "instance.toml", "a") as settings:
                settings.write('order_from = "any-plant"\n')
        if name.endswith(ALIKE):
            make_alike(folder)
    return folder


def suite(options: argparse.Namespace) -> list[Path]:
    if options.suite == "shipped":
        return [SHIPPED / name for name in SHIPPED_NAMES]
    return [generated(name, options) for name in SUITES[options.suite]]


def workers(options: argparse.Namespace) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(max(1, (os.cpu_count() or 1) // options.threads))


def time(seconds: float | None) -> str:
    return "–" if seconds is None else f"{seconds:.{2 if seconds < 1 else 1}f}"


def percent(share: float) -> str:
    return f"{100 * share:.{3 if share < 0.01 else 1}f}%"


def print_run(run: Run, moments: list[float], limit: float) -> None:
    cells = [f"`{run.instance}`", f"`{run.method}`", time(run.first_plan)]
    cells += [percent(run.gap_at(moment)) for moment in moments]
    cells += [time(run.time_to(gap)) for gap in GAPS]
    cost = f"{run.cost:,.0f}" if run.first_plan is not None else "no plan"
    print_row([*cells, f"{run.integral(limit):.2f}", cost, f"{run.megabytes:,.0f}"])


def print_summary(runs: list[Run], best: dict[str, float], limit: float) -> None:
    print()
    figures = ["With a plan", "Proven to 0.01%", "Mean gap", "Worst gap"]
    print_header(["Method"], [*figures, "Mean from its bound to the best plan", "Peak MB"])
    for method in dict.fromkeys(run.method for run in runs):
        own = [run for run in runs if run.method == method]
        gaps = [run.gap_at(limit) for run in own]
        planned = sum(run.first_plan is not None for run in own)
        cells = [f"`{method}`", f"{planned} of {len(own)}", str(sum(gap <= 1e-4 for gap in gaps))]
        distance = statistics.mean(1 - run.bound / best[run.instance] for run in own)
        cells += [percent(share) for share in (statistics.mean(gaps), max(gaps), distance)]
        print_row([*cells, f"{max(run.megabytes for run in own):,.0f}"])


def print_sizes(runs: list[Run]) -> None:
    """A size is what an instance's name begins with."""
    print_header(["Size"], ["Proven to 0.01%", "Median seconds", "Most seconds", "Peak MB"])
    for size in dict.fromkeys(run.instance.split("-")[0] for run in runs):
        own = [run for run in runs if run.instance.split("-")[0] == size]
        proven, seconds = sum(run.gap_at(math.inf) <= 1e-4 for run in own), [r.seconds for r in own]
        cells = [f"`{size}`", f"{proven} of {len(own)}", time(statistics.median(seconds))]
        print_row([*cells, time(max(seconds)), f"{max(run.megabytes for run in own):,.0f}"])


def compare_parts(options: argparse.Namespace) -> list[Run]:
    folders = {name: generated(name, options) for _, name in PARTS}
    jobs = [*((name, "") for name in folders), *((name, part) for part, name in PARTS)]
    with workers(options) as pool:
        done = pool.map(lambda job: solve(folders[job[0]], "branch-cut", options, job[1]), jobs)
        runs = dict(zip(jobs, done, strict=True))
    print_header(["Setting", "Instance"], ["Gap with the part", "Without", "Plan without, above"])
    for part, name in PARTS:
        whole, without = runs[name, ""], runs[name, part]
        gaps = [percent(run.gap_at(math.inf)) for run in (whole, without)]
        print_row([f"`{part}`", f"`{name}`", *gaps, f"{without.cost / whole.cost - 1:+.3%}"])
    return list(runs.values())


def best_costs(runs: list[Run], instances: list[Path]) -> dict[str, float]:
    # Another folder may share a shipped one's name.
    ours = {path.name for path in instances if path.resolve().parent == SHIPPED.resolve()}
    best = {name: cost for name, cost in read_known().items() if name in ours}
    for run in runs:
        best[run.instance] = min(run.cost, best.get(run.instance, math.inf))
    return best


def check_bounds(runs: list[Run], best: dict[str, float]) -> None:
    for run in runs:
        if run.bound > best[run.instance] * (1 + 1e-7):
            sys.exit(f"the bound of {run.method} on {run.instance} is above a known plan")


def chart(runs: list[Run], limit: float) -> str:
    lines = {}
    for run in runs:
        steps = pairwise([*run.gaps, (run.seconds, 0.0)])
        lines[run.instance] = [(at, 100 * gap) for (start, gap), (end, _) in steps for at in (start, end)]
    axes = line_chart.logarithmic(0.1, limit), line_chart.logarithmic(0.01, 100)
    return line_chart.draw(f"Proven gap of {runs[0].method}, in %", "seconds", *axes, lines)


def read_known() -> dict[str, float]:
    with open(SHIPPED / "known-values.csv", newline="") as file:
        return {row["instance"]: float(row["best"]) for row in csv.DictReader(file)}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", type=Path, nargs="*", help="folders, besides the suite's")
    parser.add_argument("--suite", choices=["shipped", *SUITES], default="shipped")
    parser.add_argument("--methods", default=f"branch-cut,elbbdi-zw,apxmi,{TEXTBOOK}")
    parser.add_argument("--seconds", type=float, default=600, help="the limit of each run")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--gap", default="1e-4")
    parser.add_argument(
        "--table",
        choices=["runs", "sizes", "parts"],
        default="runs",
        help="a row for each run, for each size, or for each part of branch-cut on its own instance",
    )
    parser.add_argument("--out", type=Path, default=Path("out/bench"))
    parser.add_argument("--program", default="target/release/depotwise")
    return parser.parse_args()


def main() -> None:
    options = parse_options()
    if options.table == "parts":
        compared = compare_parts(options)
        check_bounds(compared, best_costs(compared, []))
        return
    instances, methods = [*suite(options), *options.instances], options.methods.split(",")
    if not instances or len({instance.name for instance in instances}) < len(instances):
        sys.exit("give at least one instance, and no two of one name")
    limit = options.seconds
    moments = [*(moment for moment in MOMENTS if moment < limit), limit]
    figures = ["First plan (s)", *(f"Gap at {moment:g} s" for moment in moments)]
    figures += [f"To {100 * gap:g}% (s)" for gap in GAPS]
    if options.table == "runs":
        print_header(["Instance", "Method"], [*figures, "Integral (s)", "Cost", "Peak MB"])
    runs = []
    with workers(options) as pool:
        jobs = [(instance, method) for instance in instances for method in methods]
        jobs = [job for job in jobs if job[1] != TEXTBOOK or job[0].name.endswith(FLAT)]
        for run in pool.map(lambda job: solve(job[0], job[1], options), jobs):
            if options.table == "runs":
                print_run(run, moments, limit)
            runs.append(run)
    best = best_costs(runs, instances)
    if options.table == "sizes":
        print_sizes(runs)
    else:
        print_summary(runs, best, limit)
    firsts = [run for run in runs if run.method == runs[0].method]
    (options.out / "gap.svg").write_text(chart(firsts, limit))
    check_bounds(runs, best)


if __name__ == "__main__":
    main()
