"""Reading the saved result of any study."""

import os
import pkgutil
from typing import Any

from analysis.studies import STUDIES
from sim import RamsimError
from sim.files import user_path
from sim.io.loading import FORMAT_KEYS
from sim.output_folder import saved_study
from sim.results import read_saved


def load_result(path: str | os.PathLike[str]) -> Any:
    """Read the result of any study, as `--out` or `save` wrote it.

    Args:
        path: its JSON file, or a folder that holds just one result.

    Returns:
        The result, of the class that the study gives: `Result`, `Comparison`, `Plan` and so on.

    Raises:
        RamsimError: if there is no result, or several in the folder, or the file is damaged or from a newer ramsim.

    Example:
        >>> saved = ramsim.simulate("panel", replications=100, seed=1).save("results")
        >>> ramsim.load_result("results").run.replications
        100
    """
    file = user_path(path)
    if file.is_dir():
        found = [each for each in sorted(file.glob("*.json")) if saved_study(each)]
        if len(found) != 1:
            names = ", ".join(f"{each.name} ({saved_study(each)})" for each in found)
            raise RamsimError(
                f"{file} holds several results; name one of {names}" if found else f"{file} holds no saved result"
            )
        (file,) = found
    keys = read_saved(file).keys()
    for study, key in FORMAT_KEYS.items():
        if key in keys:
            return pkgutil.resolve_name(STUDIES[study]).load(file)
    raise RamsimError(f"{file} is not a saved result. Results are saved with --out")
