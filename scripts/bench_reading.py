#!/usr/bin/env python3
"""Time `depotwise validate` on the paper's largest size and on ten times that."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 7
SIZES = {"`l2`": 100, "Ten times `l2`": 1000}


def validate(program: str, folder: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one run."""
    start = time.perf_counter()
    process = subprocess.Popen([program, "validate", folder], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{program} validate exited with {process.returncode}")
    per_megabyte = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return time.perf_counter() - start, usage.ru_maxrss / per_megabyte


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/depotwise")
    program = parser.parse_args().program
    print("| Instance | Rows of demand | Seconds | Peak MB |\n|---|---:|---:|---:|")
    for label, products in SIZES.items():
        with tempfile.TemporaryDirectory() as folder:
            recipe = ["multi-echelon", "--size", "l2", "--products", str(products)]
            command = [program, "generate", *recipe, "--out", folder]
            subprocess.run(command, check=True, capture_output=True)
            with Path(folder, "demand.csv").open("rb") as demand:
                rows = sum(1 for _ in demand) - 1
            seconds, megabytes = min(validate(program, folder) for _ in range(REPEATS))
            print(f"| {label} | {rows:,} | {seconds:.3f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
