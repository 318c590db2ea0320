"""The examples of the manual, run in order."""

import re
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def test_the_examples_run_and_give_their_answers() -> None:
    names: dict[str, Any] = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(example, names)  # noqa: S102
    assert names["result"].objective == 340
    assert set(names["result"].tables["flows"]["to"]) == {"North", "South", "007", "008"}
    assert names["page"].saving == names["sweep"].saving == 90
    assert names["sweep"].best == 2
    assert len(names["faults"]) == 2
