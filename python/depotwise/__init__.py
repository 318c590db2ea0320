"""Exact solvers for supply-network design, with proven bounds.

    result = depotwise.solve(tables, settings={"model": "flow"}, time_limit=60, max_dcs=3)
    result.objective, result.gap, result.tables["flows"]

`tables` is the path of a folder or workbook, or a dict of DataFrames by table name. Each function
runs the `depotwise` program that this package holds.
"""

from ._commands import check, report, solve, sweep, validate
from ._errors import DataError, DepotwiseError, Fault
from ._options import SharedOptions, SolveOptions
from ._results import Check, Report, Result, Sweep, Validation, Violation

__all__ = [
    "Check",
    "DataError",
    "DepotwiseError",
    "Fault",
    "Report",
    "Result",
    "SharedOptions",
    "SolveOptions",
    "Sweep",
    "Validation",
    "Violation",
    "check",
    "report",
    "solve",
    "sweep",
    "validate",
]
