#!/usr/bin/env python3
"""Times how soon each method ends after its time limit, or after a signal. Prints Markdown."""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

METHODS = [
    "branch-cut",
    "slbbd",
    "elbbd",
    "elbbdi",
    "elbbdi-z",
    "elbbdi-w",
    "elbbdi-zw",
    "apxm",
    "apxmi",
    "sqap",
]


def trial(command: list[str], seconds: float, interrupt: bool) -> str:
    """The wall time, exit code and status of one run, as cells of a table."""
    with tempfile.TemporaryDirectory() as out:
        limit = [] if interrupt else ["--time-limit", str(seconds)]
        began = time.monotonic()
        with subprocess.Popen([*command, "--out", out, *limit], stdout=subprocess.DEVNULL) as process:
            try:
                process.wait(seconds if interrupt else None)
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGINT)
        wall = time.monotonic() - began
        if process.returncode not in (0, 4, 130):
            sys.exit(f"{' '.join(command)} ended with exit code {process.returncode}")
        result = json.loads(Path(out, "result.json").read_text())
    return f"{wall:.2f} | {process.returncode} | {result['status']} | {result['stopped_by']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance")
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--interrupt", action="store_true", help="send SIGINT instead of setting a limit")
    parser.add_argument("--methods", nargs="+", default=METHODS)
    parser.add_argument("--solver", default="highs")
    parser.add_argument("--program", default="target/release/depotwise")
    arguments = parser.parse_args()
    print("| Method | Wall time (s) | Exit | Status | Stopped by |\n|---|---:|---:|---|---|")
    for method in arguments.methods:
        command = [arguments.program, "solve", arguments.instance, "--method", method, "--quiet"]
        command += ["--solver", arguments.solver, "--threads", "1", "--gap", "0"]
        print(f"| `{method}` | {trial(command, arguments.seconds, arguments.interrupt)} |", flush=True)


if __name__ == "__main__":
    main()
