#!/usr/bin/env python3
"""Time `depotwise report`, and a cold Chromium that opens its page, on `l2` and ten times that."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

from markdown import print_header, print_row

REPEATS = 5
SIZES = {
    "`l2`": [],
    "`l2` with ten times the products": ["--products", "1000"],
    "`l2` with ten times the retailers": ["--retailers", "520"],
}
OFFLINE = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def seconds_to_open(browser: str, page: Path) -> float:
    """From starting the browser, with a new profile, to a picture of the first screen."""
    with tempfile.TemporaryDirectory(dir=page.parent) as profile:
        flags = [f"--user-data-dir={profile}", f"--screenshot={profile}/page.png"]
        if os.geteuid() == 0:
            flags.append("--no-sandbox")
        return seconds([browser, *OFFLINE, *flags, "--window-size=1280,900", page.as_uri()])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", default="target/release/depotwise")
    parser.add_argument("--browser", default=os.environ.get("CHROMIUM") or "chromium")
    arguments = parser.parse_args()
    program = arguments.program
    print_header(["Plan"], ["Rows", "Writing, s", "Page, MB", "Opening, s"])
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "empty.html")
        page.touch()
        opening = min(seconds_to_open(arguments.browser, page) for _ in range(REPEATS))
        print_row(["An empty page, for the browser's own start", "", "", "", f"{opening:.2f}"])
    for label, shape in SIZES.items():
        with tempfile.TemporaryDirectory() as folder:
            data, plan = f"{folder}/data", Path(folder, "plan")
            seconds([program, "generate", "multi-echelon", "--size", "l2", *shape, "--out", data])
            seconds([program, "solve", data, "--out", str(plan), "--time-limit", "10s"])
            tables = [table for table in plan.glob("*.csv") if table.name != "progress.csv"]
            rows = sum(table.read_bytes().count(b"\n") - 1 for table in tables)
            writing = min(seconds([program, "report", data, str(plan)]) for _ in range(REPEATS))
            page = plan / "report.html"
            opening = min(seconds_to_open(arguments.browser, page) for _ in range(REPEATS))
            figures = [writing, page.stat().st_size / 1e6, opening]
            print_row([label, f"{rows:,}", *(f"{figure:.2f}" for figure in figures)])


if __name__ == "__main__":
    main()
