"""What the program refuses, as exceptions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong with the data, or one warning about it."""

    code: str
    file: str
    """The table. For a DataFrame it is its name with `.csv`."""
    row: int | None
    """As a spreadsheet counts: the header is row 1, so a DataFrame's first row is row 2."""
    column: str | None
    value: str | None
    problem: str
    remedy: str | None
    repeats: int
    """How many more rows have the same fault."""
    repeat_rows: list[int]

    @classmethod
    def from_json(cls, fault: Mapping[str, Any]) -> Self:
        return cls(**{field.name: fault[field.name] for field in fields(cls)})


class DepotwiseError(Exception):
    """The program refused a request, or failed. The message gives the remedy."""

    def __init__(self, message: str, exit_code: int | None = None) -> None:
        super().__init__(message)
        self.exit_code = exit_code


class DataError(DepotwiseError):
    """The data has faults. `faults` holds them all, and the message lists them."""

    def __init__(self, message: str, exit_code: int | None = None, faults: Sequence[Fault] = ()) -> None:
        super().__init__(message, exit_code)
        self.faults = list(faults)
