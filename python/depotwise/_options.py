"""Keyword arguments as the program's flags."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypedDict

from ._scratch import Scratch, StrPath, toml_value
from ._tables import Frame, cell


class SharedOptions(TypedDict, total=False):
    """What `solve` and `sweep` both take. Each is the flag of that name, and `None` is its default."""

    method: str | None
    time_limit: float | str | None
    """Seconds, or text such as "10m"."""
    gap: float | None
    threads: int | None
    seed: int | None
    solver: str | None
    node_limit: int | None
    memory_limit: float | str | None
    """Megabytes, or text such as "16GB"."""
    certificate: bool
    """Write the proof of the bound beside the plan, for `check` to verify."""
    config: StrPath | None
    parameters: Mapping[str, str | float | bool] | None
    """A method's own settings, such as {"piecewise.segments": 8}."""
    open: str | int | Iterable[str | int] | None
    close: str | int | Iterable[str | int] | None
    pins: StrPath | Frame | None
    today: StrPath | Frame | None


class SolveOptions(SharedOptions, total=False):
    """What `solve` takes."""

    min_dcs: int | None
    max_dcs: int | None
    resume: bool


def flags(options: Mapping[str, Any], known: Iterable[str], scratch: Scratch) -> list[str]:
    if unknown := options.keys() - known:
        raise TypeError(f"unknown option {min(unknown)!r}; the options are {', '.join(sorted(known))}")
    given = ((name, value) for name, value in options.items() if value is not None)
    return [flag for name, value in given for flag in _flags_of(name, value, scratch)]


def _flags_of(name: str, value: Any, scratch: Scratch) -> Iterator[str]:
    """Each joined to its value, so that an id may start with a dash."""
    flag = "--" + name.replace("_", "-")
    match name:
        case "resume" | "certificate":
            yield from [flag] if value else []
        case "parameters":
            yield from (f"--set={key}={toml_value(setting)}" for key, setting in value.items())
        case "open" | "close":
            is_one = isinstance(value, str) or not isinstance(value, Iterable)
            sites = [value] if is_one else value
            yield from (f"{flag}={site if isinstance(site, str) else cell(site)}" for site in sites)
        case "pins" | "today" | "config":
            yield f"{flag}={scratch.table(name, value)}"
        case _:
            yield f"{flag}={value}"
