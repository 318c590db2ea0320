#!/usr/bin/env python3
"""Measure the location-routing methods on one thread, and print a Markdown table.

Every plan is priced again from its files by `depotwise check`, and by `--checker` if given.
"""

import argparse
import csv
import json
import math
import shlex
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import mean, median

from markdown import print_header, print_row

ROOT = Path(__file__).resolve().parent.parent

# Scenarios, customers, DCs and vehicles in Tables 3 and 4 of Seyedhosseini et al. (2014).
PAPER_SIZES = {
    "1.1": (1, 2, 1, 1),
    "1.2": (1, 3, 1, 1),
    "1.3": (2, 2, 1, 2),
    "1.4": (2, 3, 1, 2),
    "1.5": (2, 4, 2, 2),
    "1.6": (3, 4, 2, 2),
    "2.1": (3, 5, 2, 2),
    "2.2": (3, 6, 2, 2),
    "2.3": (3, 6, 3, 3),
    "2.4": (3, 8, 2, 2),
    "2.5": (3, 8, 3, 3),
    "3.1": (3, 15, 4, 4),
    "3.2": (3, 20, 6, 5),
    "3.3": (3, 40, 12, 12),
    "3.4": (3, 150, 15, 15),
}


@dataclass(frozen=True)
class Run:
    cost: float
    bound: float | None
    status: str
    # As the program reports it, from its start to the end of the method.
    seconds: float
    # From outside, with the writing of the plan.
    wall_seconds: float
    # The seconds and the cost of each better plan.
    progress: list[tuple[float, float]]

    def seconds_to(self, target: float) -> float:
        reached = (seconds for seconds, cost in self.progress if above(cost, target) <= 0)
        return min(reached, default=math.inf)


@dataclass(frozen=True)
class Bench:
    program: str
    checker: list[str]
    seed: int
    folder: Path

    def call(self, *arguments: object) -> str:
        return output_of([self.program, *map(str, arguments)])

    def fresh(self, name: str) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder), name)

    def generate(self, seed: int, **counts: int) -> Path:
        instance = self.fresh("instance")
        flags = [word for key, count in counts.items() for word in (f"--{key}", count)]
        self.call("generate", "location-routing", *flags, "--seed", seed, "--out", instance)
        return instance

    def solve(self, instance: Path, method: str, seconds: float) -> Run:
        plan = self.fresh("plan")
        options = ["--method", method, "--threads", 1, "--seed", self.seed, "--gap", 0]
        began = time.perf_counter()
        self.call("solve", instance, *options, "--time-limit", f"{seconds:.6f}", "--out", plan)
        wall_seconds = time.perf_counter() - began
        result = json.loads((plan / "result.json").read_text())
        self.call("check", instance, plan)
        if self.checker:
            output_of([*self.checker, str(instance), str(plan)])
        with (plan / "progress.csv").open(newline="") as file:
            lines = [line for line in csv.DictReader(file) if line["objective"]]
        progress = [(float(line["seconds"]), float(line["objective"])) for line in lines]
        cost, bound, status = result["objective"], result["bound"], result["status"]
        return Run(cost, bound, status, result["seconds"], wall_seconds, progress)


def output_of(command: list[str]) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{shlex.join(command)} exits {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def row(*cells: object) -> None:
    print_row([str(cell) for cell in cells])


def header(*cells: str) -> None:
    print_header([cells[0]], list(cells[1:]))


def above(cost: float, reference: float) -> float:
    """In percent, without the sign of a rounding error."""
    return round(100 * (cost / reference - 1), 9) + 0.0


def prodhon(bench: Bench, benchmarks: Path, seconds: float, only: Sequence[str]) -> None:
    with (benchmarks / "values.csv").open(newline="") as file:
        listed = [line for line in csv.DictReader(file) if line["format"] == "prodhon"]
    known = {Path(line["file"]).stem.removeprefix("coord"): line for line in listed}
    if unknown := [name for name in only if name not in known]:
        sys.exit(f"values.csv has no {', '.join(unknown)}; it has {', '.join(known)}")
    header("Instance", "Best known", "`search`", "Above")
    gaps: dict[int, list[float]] = defaultdict(list)
    for name in only or known:
        instance, best = bench.fresh("instance"), float(known[name]["value"])
        bench.call("import", "prodhon", benchmarks / known[name]["file"], "--out", instance)
        cost = bench.solve(instance, "search", seconds).cost
        gaps[int(name.split("-")[0])].append(above(cost, best))
        row(name, f"{best:,.0f}", f"{cost:,.0f}", f"{above(cost, best):.2f}%")
    print()
    header("Customers", "Instances", "At the best known", "Mean above", "Worst")
    everything = [gap for group in gaps.values() for gap in group]
    for label, group in [*gaps.items(), ("All", everything)]:
        reached = sum(gap <= 0 for gap in group)
        row(label, len(group), reached, f"{mean(group):.3f}%", f"{max(group):.2f}%")


def paper(bench: Bench) -> None:
    """Medians over five seeds. Most runs take milliseconds, so the start-up is taken off."""
    benches = [replace(bench, seed=bench.seed + offset) for offset in range(5)]
    trivial = bench.generate(1, customers=1, dcs=1)
    start_up = median(one.solve(trivial, "ga", 600).progress[0][0] for one in benches)
    columns = ["`ga`", "Its ms", "`search`", "Its ms to match `ga`", "Share of the time"]
    header("Problem", "Scenarios / customers / DCs / vehicles", *columns)
    for name, size in PAPER_SIZES.items():
        keys = ("scenarios", "customers", "dcs", "vehicles")
        instance = bench.generate(1, **dict(zip(keys, size, strict=True)))
        bred = [one.solve(instance, "ga", 600) for one in benches]
        target, taken = median(run.cost for run in bred), median(run.seconds for run in bred)
        searched = [one.solve(instance, "search", max(taken / 10, 0.05)) for one in benches]
        needed = median(run.seconds_to(target) for run in searched)
        taken, needed = taken - start_up, max(needed - start_up, 0)
        row(
            name,
            " / ".join(map(str, size)),
            f"{target:,.2f}",
            f"{1000 * taken:.1f}",
            f"{median(run.cost for run in searched):,.2f}",
            f"{1000 * needed:.1f}" if needed < math.inf else "never",
            f"{needed / taken:.0%}" if needed < math.inf else "",
        )
    print(f"\nStart-up and reading, taken off both times: {1000 * start_up:.1f} ms.")


def exact(bench: Bench) -> None:
    cases = [(name, ROOT / "instances" / name, 10) for name in ("routing-10", "jiangsu")]
    generated = [(15, 4, seed, 600) for seed in (1, 2, 3)]
    generated += [(15, 15, 1, 600), (40, 12, 1, 10), (150, 15, 1, 10)]
    for customers, dcs, seed, limit in generated:
        instance = bench.generate(seed, customers=customers, dcs=dcs)
        cases.append((f"{customers} customers, {dcs} DCs, seed {seed}", instance, limit))
    header("Instance", "Cost", "Bound", "Gap", "Seconds")
    for name, instance, limit in cases:
        run = bench.solve(instance, "exact", limit)
        bound = -math.inf if run.bound is None else run.bound
        gap = "optimal" if run.status == "optimal" else f"{-above(bound, run.cost):.2f}%"
        row(name, f"{run.cost:,.3f}", f"{bound:,.3f}", gap, f"{run.wall_seconds:.2f}")


def large(bench: Bench) -> None:
    instance = bench.generate(1, customers=1500, dcs=15)
    header("Method", "Time limit", "Cost", "Seconds, with reading and writing")
    for method, limit in (("search", 1), ("search", 9), ("ga", 9)):
        run = bench.solve(instance, method, limit)
        row(f"`{method}`", f"{limit} s", f"{run.cost:,.0f}", f"{run.wall_seconds:.2f}")


def main() -> None:
    common = argparse.ArgumentParser(add_help=False)
    common.add_argument("--program", default=str(ROOT / "target/release/depotwise"))
    common.add_argument("--checker", default="", help="a command that takes INSTANCE and PLAN")
    common.add_argument("--seed", type=int, default=1, help="of the methods")
    parser = argparse.ArgumentParser(description=__doc__)
    tables = parser.add_subparsers(dest="table", required=True)
    public = tables.add_parser("prodhon", parents=[common], help="search against best known values")
    public.add_argument("benchmarks", type=Path, help="holds values.csv and the files it names")
    public.add_argument("--seconds", type=float, default=30)
    public.add_argument("--only", nargs="+", default=[], metavar="NAME", help="such as 100-10-1")
    tables.add_parser("paper", parents=[common], help="search against ga, at the paper's sizes")
    tables.add_parser("exact", parents=[common], help="proofs and bounds")
    tables.add_parser("large", parents=[common], help="1,500 customers")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.program, shlex.split(options.checker), options.seed, Path(folder))
        if options.table == "prodhon":
            prodhon(bench, options.benchmarks, options.seconds, options.only)
        else:
            {"paper": paper, "exact": exact, "large": large}[options.table](bench)


if __name__ == "__main__":
    main()
