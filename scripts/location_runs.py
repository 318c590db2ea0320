"""One-threaded runs of the program, for the benchmarks of the single-echelon models."""

import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

# Known values are given to the cent.
CENT = 0.0101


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
    return Run(
        status=result["status"],
        objective=result["objective"],
        bound=result["bound"],
        gap=result["gap"],
        seconds=result["seconds"],
        message=result["message"] or "",
        sign=-1 if result["sense"].startswith("max") else 1,
    )
