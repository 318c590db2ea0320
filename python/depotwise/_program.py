"""Finds the program, runs one command, and reads its JSON."""

import json
import os
import signal
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

from ._errors import DataError, DepotwiseError, Fault
from ._scratch import without_scratch_paths

Document = dict[str, Any]

PROGRAM_VARIABLE = "DEPOTWISE_PROGRAM"


def locate() -> str:
    """The program that was installed with this package, whether or not it is on the PATH."""
    if stated := os.environ.get(PROGRAM_VARIABLE):
        return stated
    try:
        files = metadata.files("depotwise") or []
    except metadata.PackageNotFoundError:
        files = []
    # `pip install --target` records a path that it then moves, to bin/ beside the package.
    candidates = [Path(str(file.locate())) for file in files if file.name == "depotwise"]
    candidates.append(Path(__file__).parent.parent / "bin" / "depotwise")
    for candidate in candidates:
        if candidate.is_file():
            return str(candidate)
    raise DepotwiseError(
        f"the depotwise program is missing: install the wheel again, or set {PROGRAM_VARIABLE} to its path"
    )


def run(arguments: Sequence[str | Path], answer_key: str, progress: bool = False) -> Document:
    """The command's document, if it holds `answer_key`: having no plan is an answer, and no error."""
    command = [locate(), "--json", *([] if progress else ["--quiet"]), *map(str, arguments)]
    with tempfile.TemporaryFile() as output:
        exit_code, was_interrupted = _supervise(command, output.fileno())
        output.seek(0)
        try:
            document: Document = json.load(output)
        except ValueError:
            document = {"error": f"the program ended with status {exit_code}, and gave no answer"}
    if answer_key in document and document.get("stopped_by") != "error" and not document["error"]:
        return document
    if was_interrupted:
        raise KeyboardInterrupt
    message = document["error"] or document.get("message") or f"the program ended with status {exit_code}"
    message = without_scratch_paths(message)
    if faults := document.get("faults"):
        raise DataError(message, exit_code, [Fault.from_json(fault) for fault in faults])
    raise DepotwiseError(message, exit_code)


def _supervise(command: Sequence[str], output: int) -> tuple[int, bool]:
    """Relays the log until the end. One Ctrl-C has the program save and stop; a second kills it."""
    try:
        # In a session of its own the program gets one signal, from here, in a terminal or a notebook.
        # `solve` and `sweep` follow their standard input, and so also stop if this process is killed.
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=output,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
    except OSError as error:
        raise DepotwiseError(f"cannot start {command[0]}: {error.strerror}") from error
    with process:
        try:
            try:
                return _relay_log(process), False
            except KeyboardInterrupt:
                process.send_signal(signal.SIGINT)
                return _relay_log(process), True
        finally:
            process.kill()


def _relay_log(process: subprocess.Popen[str]) -> int:
    for line in process.stderr or ():
        # The error itself comes as an exception.
        if line.startswith("error"):
            break
        sys.stderr.write(line)
    if process.stderr:
        process.stderr.read()
    return process.wait()
