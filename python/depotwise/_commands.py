"""The five commands."""

from collections.abc import Iterable
from pathlib import Path
from typing import Unpack

from . import _program
from ._errors import Fault
from ._options import SharedOptions, SolveOptions, flags
from ._results import (
    Check,
    Plan,
    Report,
    Result,
    Sweep,
    Validation,
    Violation,
    plan_folder,
    read_result,
    write_report,
)
from ._scratch import Scratch, Settings, StrPath, Tables, absolute
from ._tables import read_table


def solve(
    tables: Tables,
    settings: Settings | None = None,
    *,
    audit: Plan | None = None,
    out: StrPath | None = None,
    progress: bool = False,
    **options: Unpack[SolveOptions],
) -> Result:
    """Solves an instance. Ctrl-C stops the run, and returns the best plan so far.

    `tables` is the path of a folder or workbook, or a dict of DataFrames by table name, and
    `settings` holds the keys of `instance.toml`. `out` keeps the plan's files in a folder, and
    `progress` logs to standard error. `SolveOptions` lists the other keywords.

    `audit` is a feasible plan. The first step that wrongly cuts it off raises a `DepotwiseError`.

    Faults in the data raise one `DataError`. A run without a plan is a result too: see its `status`
    and `message`.
    """
    scratch = Scratch()
    stated = flags(options, SolveOptions.__optional_keys__, scratch)
    if audit is not None:
        stated.append(f"--audit={plan_folder(audit, 'audit', scratch)}")
    instance = scratch.instance(tables, settings)
    folder = scratch.folder("plan") if out is None else absolute(out)
    document = _program.run(["solve", instance, "--out", folder, "--follow-stdin", *stated], "status", progress)
    return read_result(folder, document["seconds"], instance, scratch)


def sweep(
    tables: Tables,
    settings: Settings | None = None,
    *,
    dcs: str | Iterable[int],
    baseline: Plan | None = None,
    jobs: int | None = None,
    out: StrPath | None = None,
    progress: bool = False,
    **options: Unpack[SharedOptions],
) -> Sweep:
    """Solves for exactly N open DCs, for each N in `dcs`: `range(1, 9)`, `[2, 4]` or `"1..8"`.

    The saving is measured against `baseline`, or against the network that `today` assigns.
    `time_limit` is for each count, and `jobs` of them run at once. Ctrl-C returns what there is.
    The other arguments are those of `solve`.
    """
    scratch = Scratch()
    counts = dcs if isinstance(dcs, str) else ",".join(map(str, dcs))
    stated = [f"--dcs={counts}", *flags(options, SharedOptions.__optional_keys__, scratch)]
    if baseline is not None:
        stated.append(f"--baseline={plan_folder(baseline, 'baseline', scratch)}")
    if jobs is not None:
        stated.append(f"--jobs={jobs}")
    instance = scratch.instance(tables, settings)
    folder = scratch.folder("sweep") if out is None else absolute(out)
    document = _program.run(["sweep", instance, "--out", folder, "--follow-stdin", *stated], "files", progress)
    # The folder of a count that has not started may hold a run under other rules.
    started = [count for count in document["counts"] if count["seconds"] is not None]
    return Sweep(
        best=document["best"],
        headline=document["headline"],
        saving=document["saving"],
        unfinished=document["unfinished"],
        table=read_table(Path(document["files"]["csv"])),
        results={it["dcs"]: read_result(Path(it["plan"]), it["seconds"], instance, scratch) for it in started},
        html=Path(document["files"]["html"]).read_text(encoding="utf-8"),
        folder=folder,
        _scratch=scratch,
    )


def validate(tables: Tables, settings: Settings | None = None) -> Validation:
    """Reads an instance, and raises one `DataError` with every fault that it has."""
    scratch = Scratch()
    document = _program.run(["validate", scratch.instance(tables, settings)], "sizes")
    warnings = [Fault.from_json(warning) for warning in document["warnings"]]
    return Validation(document["model"], document["sizes"], warnings, document["infeasible"])


def check(tables: Tables, plan: Plan, settings: Settings | None = None) -> Check:
    """Prices a plan without any solver, lists what it violates, and verifies its certificate if it has one.

    `plan` is a `Result`, a path, or a dict of its tables, such as an edited `result.tables`.
    """
    scratch = Scratch()
    paths = [scratch.instance(tables, settings), plan_folder(plan, "plan", scratch)]
    document = _program.run(["check", *paths], "feasible")
    violations = [Violation(broken["constraint"], broken["detail"]) for broken in document["violations"]]
    keys = ["feasible", "objective", "costs", "measures", "verified_bound", "verified_gap", "certificate_error"]
    return Check(**{key: document[key] for key in keys}, violations=violations)


def report(
    tables: Tables,
    plan: Plan,
    settings: Settings | None = None,
    *,
    baseline: Plan | None = None,
    out: StrPath | None = None,
) -> Report:
    """Shows a plan as a page, a workbook and GeoJSON, with its saving against `baseline`.

    `out` keeps them: it is a folder for all three, or one `.html`, `.xlsx` or `.geojson` file.
    """
    scratch = Scratch()
    return write_report(scratch.instance(tables, settings), plan, baseline, out, scratch)
