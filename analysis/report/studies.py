"""Finding a result's text, charts and page, which are modules in its study's own folder."""

import importlib
from types import ModuleType

from sim.model.errors import RamsimError
from sim.results import StudyResult


def study_module(result: object, name: str) -> ModuleType:
    """The module `text`, `charts` or `page` of the study that gave this result."""
    if not isinstance(result, StudyResult):
        wanted = "report" if name == "page" else "chart"
        raise RamsimError(f"there is no {wanted} for a {type(result).__name__}; expected one of ramsim's results")
    return importlib.import_module(f"analysis.{result._files.study}.{name}")
