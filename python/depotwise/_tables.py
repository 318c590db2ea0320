"""DataFrames as the program's CSV files, and back. Ids stay text both ways."""

import csv
import datetime
import re
from pathlib import Path
from typing import Any

import pandas as pd

# The columns of a plan's tables that hold ids, however much those look like numbers.
ID_COLUMNS = frozenset(
    ["customer", "dc", "from", "level", "mode", "period", "plant", "product", "retailer", "scenario", "site", "to"]
)
# The program puts an apostrophe before text that a spreadsheet would compute, and takes one off.
FORMULA = r"(?!'*-\d+\.?\d*(?:[eE][+-]?\d+)?\Z)'*[=+\-@\t\r＝＋－＠]"
NEEDS_APOSTROPHE = re.compile(FORMULA)
HAS_APOSTROPHE = re.compile(f"'{FORMULA}")
LARGEST_WHOLE_FLOAT = 2**53


def write_table(frame: pd.DataFrame, path: Path) -> None:
    """The levels of the index that have names become columns, as after `groupby` or `set_index`."""
    if not isinstance(frame, pd.DataFrame):
        raise TypeError(f"the table {path.stem} is a {type(frame).__name__}, and must be a DataFrame")
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if named:
        frame = frame.reset_index(level=named)
    columns = [_cells(column) for _, column in frame.items()]
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(frame.columns)
        writer.writerows(zip(*columns, strict=True))


def _cells(column: "pd.Series[Any]") -> list[str]:
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return ["" if is_missing else _cell(value) for value, is_missing in pairs]


def _cell(value: object) -> str:
    match value:
        case str():
            return f"'{value}" if value.startswith("'") and NEEDS_APOSTROPHE.match(value) else value
        # One empty cell turns a column of whole ids into floats, and 7.0 must still name 7.
        case float() if value.is_integer() and abs(value) < LARGEST_WHOLE_FLOAT:
            return str(int(value))
        case datetime.datetime() if value.time() == datetime.time():
            return value.date().isoformat()
        case _:
            return str(value)


def read_table(path: Path) -> pd.DataFrame:
    """An empty id is the empty string, which `groupby` keeps. An empty number is NaN."""
    frame = pd.read_csv(path, dtype=str, na_filter=False, encoding="utf-8-sig", skip_blank_lines=False)
    for name, column in list(frame.items()):
        numbers = None if name in ID_COLUMNS else _numbers(column.tolist())
        frame[name] = column.map(_unescaped).astype(column.dtype) if numbers is None else numbers
    return frame


def _unescaped(text: str) -> str:
    return text[1:] if HAS_APOSTROPHE.match(text) else text


def _numbers(cells: list[str]) -> list[int] | list[float] | None:
    """Python's own parser, as that of pandas can miss the last digit."""
    if all(cell.isdecimal() and len(cell) < 16 for cell in cells):
        return [int(cell) for cell in cells]
    try:
        return [float(cell or "nan") for cell in cells]
    except ValueError:
        return None
