#!/usr/bin/env python3
"""Kills all of an experiment's processes at random moments, and then lets it end. Prints Markdown.

It fails unless each job is recorded exactly once and every plan passes `depotwise check`.
"""

import argparse
import csv
import os
import random
import signal
import subprocess
import sys
from pathlib import Path


def kill_after(command: list[str], seconds: float) -> bool:
    """Whether the experiment was still going."""
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True) as runner:
        try:
            runner.wait(seconds)
        except subprocess.TimeoutExpired:
            os.killpg(runner.pid, signal.SIGKILL)
            return True
    return False


def is_accepted(program: str, out: Path, run: dict[str, str]) -> bool:
    command = [program, "check", str(out / run["instance_folder"]), str(out / run["plan"])]
    return subprocess.run(command, stdout=subprocess.DEVNULL, check=False).returncode == 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config")
    parser.add_argument("out", type=Path, help="a new folder")
    parser.add_argument("--kills", type=int, default=20)
    parser.add_argument("--time-limit", default="4s")
    parser.add_argument("--longest-pause", type=float, default=1.5, help="seconds from a start to its kill")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--program", default="target/release/depotwise")
    arguments = parser.parse_args()
    out: Path = arguments.out
    if out.exists():
        sys.exit(f"{out} exists: name a new folder")
    command = [arguments.program, "run", arguments.config, "--out", str(out), "--quiet"]
    command += ["--time-limit", arguments.time_limit, "--jobs", "2"]
    jobs = len(subprocess.check_output([*command, "--list"]).splitlines())
    moments = random.Random(arguments.seed)
    kills = sum(kill_after(command, moments.uniform(0, arguments.longest_pause)) for _ in range(arguments.kills))
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)

    with (out / "results.csv").open(newline="", encoding="utf-8") as file:
        runs = list(csv.DictReader(file))
    finished = sorted(int(run["job"]) for run in runs if run["state"] == "finished")
    folders = len(list(out.glob("runs/*/*")))
    plans = [run for run in runs if run["objective"]]
    accepted = sum(is_accepted(arguments.program, out, run) for run in plans)
    print("| Kills | Jobs | Recorded as finished | Job folders | Plans | Pass `check` |\n" + "|---:" * 6 + "|")
    print(f"| {kills} | {jobs} | {len(finished)} | {folders} | {len(plans)} | {accepted} |")
    if finished != list(range(1, jobs + 1)) or folders != jobs or accepted != len(plans):
        sys.exit("a job is lost or repeated, or a plan is broken")
    if kills < arguments.kills:
        sys.exit("the experiment ended before the last kill: give it a longer --time-limit")


if __name__ == "__main__":
    main()
