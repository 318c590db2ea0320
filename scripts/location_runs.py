"""One-threaded runs of the program, for the benchmarks of the single-echelon models."""

import json
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

# Known values are given to the cent.
CENT = 0.0101


@dataclass(frozen=True)
class Verification:
    """What `check` makes of a run's certificate."""

    bound: float | None
    gap: float | None
    # Of the whole command.
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Run:
    status: str
    objective: float | None
    bound: float | None
    gap: float | None
    seconds: float
    message: str
    # 1 where the objective is a cost, and -1 where it is a profit.
    sign: int
    peak_megabytes: float
    verification: Verification | None

    def excess(self, best: float) -> float | None:
        """How much worse the plan is than `best`; negative if it is better."""
        return None if self.objective is None else self.sign * (self.objective - best)

    def bound_passes(self, best: float) -> bool:
        """Whether the run rules out a plan of this value."""
        if self.status == "infeasible":
            return True
        return self.bound is not None and self.sign * (self.bound - best) > CENT


def solve(program: str, instance: Path, method: str, flags: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "solve", str(instance), "--method", method, "--threads", "1", *flags]
        done = subprocess.run(
            [*command, "--out", folder], check=False, capture_output=True, text=True
        )
        path = Path(folder, "result.json")
        if not path.exists():
            raise SystemExit(f"{method} gave no result for {instance}:\n{done.stderr}")
        result = json.loads(path.read_text())
        is_verified = "certificate.bin" in result["files"] and result["objective"] is not None
        verification = verify(program, instance, Path(folder)) if is_verified else None
    return Run(
        status=result["status"],
        objective=result["objective"],
        bound=result["bound"],
        gap=result["gap"],
        seconds=result["seconds"],
        message=result["message"] or "",
        sign=-1 if result["sense"].startswith("max") else 1,
        peak_megabytes=result["peak_memory_mb"],
        verification=verification,
    )


def verify(program: str, instance: Path, plan: Path) -> Verification:
    began = time.perf_counter()
    command = [program, "check", str(instance), str(plan), "--json"]
    answer = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    seconds = time.perf_counter() - began
    megabytes = (plan / "certificate.bin").stat().st_size / 1e6
    return Verification(answer["verified_bound"], answer["verified_gap"], seconds, megabytes)
