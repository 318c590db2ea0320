#!/usr/bin/env python3
"""Time `depotwise validate` on the paper's largest size and on ten times that, in both forms."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

REPEATS = 7
SIZES = {"`l2`": 100, "Ten times `l2`": 1000}


def validate(program: str, instance: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one run."""
    start = time.perf_counter()
    process = subprocess.Popen([program, "validate", instance], stdout=subprocess.DEVNULL)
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
    print("| Instance | Form | Rows of demand | Seconds | Peak MB |")
    print("|---|---|---:|---:|---:|")
    for label, products in SIZES.items():
        with tempfile.TemporaryDirectory() as place:
            folder, workbook = f"{place}/instance", f"{place}/instance.xlsx"
            recipe = ["multi-echelon", "--size", "l2", "--products", str(products)]
            for out in (folder, workbook):
                command = [program, "generate", *recipe, "--out", out]
                subprocess.run(command, check=True, capture_output=True)
            with Path(folder, "demand.csv").open("rb") as demand:
                rows = sum(1 for _ in demand) - 1
            for form, instance in (("CSV", folder), ("workbook", workbook)):
                seconds, megabytes = min(validate(program, instance) for _ in range(REPEATS))
                print(f"| {label} | {form} | {rows:,} | {seconds:.3f} | {megabytes:.0f} |")


if __name__ == "__main__":
    main()
