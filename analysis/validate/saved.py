"""What a saved validation.json says about how to repeat its run."""

from __future__ import annotations

import json
import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.validate.formulas import is_python
from analysis.validate.result import FORMAT
from sim import RamsimError


@dataclass(frozen=True)
class Saved:
    of_papers: bool
    stated: dict[str, str]
    grid: dict[str, Any]
    options: dict[str, Any]  # further keywords of the run

    def claims(self) -> dict[str, str]:
        """A file of results may come from anyone, so it never names code to run."""
        for metric, text in self.stated.items():
            if is_python(text):
                raise RamsimError(
                    f"the saved claim on {metric} is the Python function {text}, which a saved file may not run. "
                    f"Give the claims again, as in --claim {metric}=file.py:function"
                )
        return self.stated


def read_saved(source: str) -> Saved | None:
    """None if `source` is not a saved validation. The loader reports what is wrong with any other file."""
    path = Path(os.path.expanduser(source))
    try:
        data = json.loads(path.read_bytes()) if path.is_file() else None
    except (OSError, ValueError, RecursionError):
        return None
    if not isinstance(data, dict) or "validation_format" not in data:
        return None
    if data["validation_format"] != FORMAT:
        raise RamsimError(f"{path} has validation_format {data['validation_format']!r}, and this ramsim reads {FORMAT}")
    try:
        return _saved(data)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise RamsimError(f"{path} is damaged: it lacks the scenario, claims, grid or settings of its run") from None


def _saved(data: dict[str, Any]) -> Saved:
    run, of_papers = data["run"], data["scenario"] is None
    limit = math.inf if run["max_seconds"] is None else run["max_seconds"]
    options = {"seed": run["seed"], "confidence": run["confidence"], "max_seconds": limit}
    if not of_papers:
        options["tolerance"] = data["tolerance"]
    return Saved(of_papers, {metric: str(text) for metric, text in data["stated"].items()}, dict(data["grid"]), options)
