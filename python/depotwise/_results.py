"""What the commands return."""

import html
import json
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from . import _program
from ._errors import DepotwiseError, Fault
from ._scratch import Scratch, StrPath, Tables, absolute
from ._tables import read_table

Status = Literal["optimal", "feasible", "infeasible", "no-plan"]


def _frame(page: str) -> str:
    """In a frame, a page's styles and scripts cannot reach the notebook's."""
    style = "width: 100%; height: 720px; border: 0; background: white"
    return f'<iframe title="Report" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


@dataclass(frozen=True)
class Validation:
    """Data without faults."""

    model: str
    sizes: dict[str, int]
    warnings: list[Fault]
    infeasible: str | None
    """Why no plan exists, where a simple count shows it."""


@dataclass(frozen=True)
class Violation:
    constraint: str
    detail: str


@dataclass(frozen=True)
class Check:
    """A plan, priced without any solver."""

    feasible: bool
    objective: float | None
    costs: dict[str, float]
    measures: dict[str, float]
    violations: list[Violation]
    verified_bound: float | None = None
    """What the plan's certificate supports: no plan for these data and rules costs less."""
    verified_gap: float | None = None
    certificate_error: str | None = None
    """Why a certificate gave no bound."""


@dataclass(frozen=True, eq=False)
class Report:
    """A plan's page, which a notebook shows."""

    headline: str
    warning: str | None
    saving: float | None
    """Against the baseline."""
    files: dict[str, Path]
    """By ending: `html`, `xlsx` and `geojson`. Without `out` they last as long as this object."""
    html: str | None = field(repr=False)
    _scratch: Scratch = field(repr=False)

    def _repr_html_(self) -> str | None:
        return self.html and _frame(self.html)


@dataclass(frozen=True, eq=False)
class Result:
    """A run, with or without a plan. A notebook shows its report."""

    status: Status
    objective: float | None
    """The true cost of the plan, or its profit where the model maximises."""
    bound: float | None
    """Proven for the true problem."""
    gap: float | None
    stopped_by: str
    """`signal` after Ctrl-C."""
    message: str | None
    """Why there is no plan, or why the gap is open."""
    seconds: float
    costs: dict[str, float] = field(repr=False)
    measures: dict[str, float] = field(repr=False)
    tables: dict[str, pd.DataFrame] = field(repr=False)
    record: dict[str, Any] = field(repr=False)
    """All of `result.json`."""
    folder: Path = field(repr=False)
    """Where the run wrote. A later run may write there too, which leaves this object as it is."""
    _copy: Path = field(repr=False)
    _instance: Path = field(repr=False)
    _scratch: Scratch = field(repr=False)

    def report(self, *, baseline: "Plan | None" = None, out: StrPath | None = None) -> Report:
        """As `depotwise.report`, on the data of this run."""
        return write_report(self._instance, self, baseline, out, Scratch())

    def save(self, folder: StrPath) -> Path:
        """Copies the plan's files into a new or empty folder."""
        target = absolute(folder)
        if target.exists() and not (target.is_dir() and not any(target.iterdir())):
            raise DepotwiseError(f"{target} is in use: name a new or empty folder")
        target.mkdir(parents=True, exist_ok=True)
        for name in [*self.record["files"], "result.json"]:
            shutil.copyfile(self._copy / name, target / name)
        return target

    def _repr_html_(self) -> str | None:
        return self.report()._repr_html_()


Plan = Result | Tables


@dataclass(frozen=True, eq=False)
class Sweep:
    """The best plan for each number of DCs. A notebook shows its page."""

    best: int | None
    """The number of DCs with the best plan."""
    headline: str
    saving: float | None
    """Of the best plan, against `today` or the baseline."""
    unfinished: int
    """The runs that Ctrl-C left. The same call with the same `out` goes on with them."""
    table: pd.DataFrame = field(repr=False)
    results: dict[int, Result] = field(repr=False)
    """By number of DCs, for each that has started."""
    html: str = field(repr=False)
    folder: Path = field(repr=False)
    _scratch: Scratch = field(repr=False)

    def _repr_html_(self) -> str:
        return _frame(self.html)


def read_result(folder: Path, seconds: float, instance: Path, scratch: Scratch) -> Result:
    """Of the run that took `seconds`. Its files are copied at once, as another run may replace them."""
    copy = scratch.folder(folder.name)
    try:
        saved = (folder / "result.json").read_bytes()
        record = json.loads(saved)
        for name in [*record["files"], "result.json"]:
            shutil.copyfile(folder / name, copy / name)
    except OSError as error:
        raise DepotwiseError(f"cannot keep the run in {folder}: {error}") from error
    if record["seconds"] != seconds or (copy / "result.json").read_bytes() != saved:
        raise DepotwiseError(f"another run has replaced this one in {folder}: give each its own `out`")
    paths = [copy / name for name in record["files"] if name.endswith(".csv")]
    keys = ["status", "objective", "bound", "gap", "stopped_by", "message", "seconds", "costs", "measures"]
    return Result(
        **{key: record[key] for key in keys},
        tables={path.stem: read_table(path) for path in paths},
        record=record,
        folder=folder,
        _copy=copy,
        _instance=instance,
        _scratch=scratch,
    )


def plan_folder(plan: Plan, name: str, scratch: Scratch) -> Path:
    return plan._copy if isinstance(plan, Result) else scratch.tables(name, plan)


def write_report(instance: Path, plan: Plan, baseline: Plan | None, out: StrPath | None, scratch: Scratch) -> Report:
    target = scratch.folder("report") if out is None else absolute(out)
    arguments: list[str | Path] = ["report", instance, plan_folder(plan, "plan", scratch), "--out", target]
    if baseline is not None:
        arguments += ["--baseline", plan_folder(baseline, "baseline", scratch)]
    document = _program.run(arguments, "files")
    files = {ending: Path(path) for ending, path in document["files"].items()}
    return Report(
        headline=document["headline"],
        warning=document["warning"],
        saving=document["saving"],
        files=files,
        html=files["html"].read_text(encoding="utf-8") if "html" in files else None,
        _scratch=scratch,
    )
