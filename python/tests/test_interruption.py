"""Ctrl-C, sent as a terminal or a notebook sends it."""

import json
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import pytest

import depotwise

PACKAGE = Path(__file__).parents[1]
ROUTES = PACKAGE.parent / "instances" / "routing-10"
# The search has a plan at once, and goes on until its time limit.
SCRIPT = """
import signal, sys, depotwise
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job inherits it ignored.
result = depotwise.solve(sys.argv[1], out=sys.argv[2], time_limit="10m", threads=1)
print(result.stopped_by, len(result.tables["routes"]), depotwise.check(sys.argv[1], result).feasible)
"""
SWEEP = """
import signal, sys, depotwise
signal.signal(signal.SIGINT, signal.default_int_handler)
sweep = depotwise.sweep(sys.argv[1], dcs=[2, 3], jobs=1, out=sys.argv[2], time_limit="10m", threads=1)
print(*sweep.results)
"""


def wait_for(is_reached: Callable[[], bool]) -> None:
    """The patience here only keeps a broken program from hanging the suite."""
    for _ in range(6000):
        if is_reached():
            return
        time.sleep(0.02)
    pytest.fail("gave up waiting")


def saved(out: Path, key: str) -> object:
    try:
        return json.loads((out / "result.json").read_bytes())[key]
    except FileNotFoundError:
        return None


def start_solving(out: Path, script: str = SCRIPT, plan: str = "") -> subprocess.Popen[str]:
    process = subprocess.Popen(
        [sys.executable, "-B", "-c", script, ROUTES, out],
        cwd=PACKAGE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )

    def has_plan() -> bool:
        return saved(out / plan, "stopped_by") == "running" and saved(out / plan, "objective") is not None

    wait_for(lambda: has_plan() or process.poll() is not None)
    return process


def test_ctrl_c_returns_the_best_plan(tmp_path: Path) -> None:
    with start_solving(tmp_path) as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[0].split() == ["signal", "10", "True"]


def test_the_program_saves_and_ends_when_python_is_killed(tmp_path: Path) -> None:
    with start_solving(tmp_path) as process:
        process.kill()
    wait_for(lambda: saved(tmp_path, "stopped_by") == "signal")
    assert saved(tmp_path, "status") == "feasible"


def test_a_sweep_ends_when_python_is_killed(tmp_path: Path) -> None:
    with start_solving(tmp_path, SWEEP, "2") as process:
        process.kill()
    wait_for((tmp_path / "report.html").exists)
    assert saved(tmp_path / "2", "stopped_by") == "signal"


def test_a_stopped_sweep_returns_no_run_under_earlier_rules(tmp_path: Path) -> None:
    dc = (ROUTES / "dcs.csv").read_text().splitlines()[1].split(",")[0]
    depotwise.sweep(ROUTES, dcs=[3], out=tmp_path, open=dc, parameters={"routing.iterations": 50})
    with start_solving(tmp_path, SWEEP, "2") as process:
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate()[0].split() == ["2"]
