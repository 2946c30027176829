"""How every study's command goes: check where it will write, do the work, save everything, and only then print."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from analysis.cli.destinations import require_writable_file, require_writable_folder
from analysis.cli.options import Output, Simulation
from analysis.cli.output import note, print_json, show, warn
from analysis.cli.progress import progress_bar
from analysis.report.studies import study_module
from sim import RamsimError, Scenario
from sim.files import require_own_report
from sim.results import NotSaved, StudyResult

R = TypeVar("R", bound=StudyResult)


def carry_out(
    kind: type[R],
    study: Callable[..., R],
    output: Output,
    simulation: Simulation | None = None,
    *,
    scenarios: Iterable[Scenario] = (),
    **text_options: object,
) -> R:
    """Do a study for a command. A result that cannot be saved is still printed, before the error is raised.

    Args:
        kind: the class of its result.
        study: the study's function, with its own arguments bound. If it simulates, it also gets those of
            `simulation`, which take the place of any bound ones, and `out` and `progress`.
        scenarios: their warnings are shown before the work starts.
        text_options: for the study's `text.summarise`.
    """
    _check_destinations(kind, output, with_tables=simulation is None)
    shown = dict.fromkeys(warning for scenario in scenarios for warning in scenario.warnings)
    warn(shown)
    failures: list[RamsimError] = []
    try:
        with progress_bar() as progress:
            result = study(**simulation.arguments(), out=output.out, progress=progress) if simulation else study()
    except NotSaved as error:
        result, failures = error.result, [error]
    saved = []
    if output.out and not failures:
        with _collecting(failures):
            saved.append(f"Saved {_save(result, output.out, with_tables=simulation is None)}, its tables and charts.")
    if output.report:
        with _collecting(failures):
            saved.append(f"Saved the report {result.report(output.report)}.")
    try:
        if output.as_json:
            print_json(result.to_dict())
        else:
            show(study_module(result, "text").summarise(result, **text_options))
        warn(warning for warning in result.warnings if warning not in shown)
        for message in saved:
            note(message)
    finally:
        if failures:  # a closed pipe must not hide them
            raise RamsimError("\n".join(map(str, failures)))
    return result


def _check_destinations(kind: type[StudyResult], output: Output, *, with_tables: bool) -> None:
    """A study that simulates checks the places of its own result and tables."""
    if output.out:
        folder = kind._folder(output.out)
        require_writable_folder(folder.path, f"--out {output.out}")
        folder.require_free_charts()
        if with_tables:
            folder.require_free()
    if output.report:
        if output.report.suffix.lower() not in (".html", ".htm") and not output.report.is_dir():
            raise RamsimError(f"--report {output.report}: expected a name that ends in .html")
        require_writable_file(output.report, "--report", require_own_report)


def _save(result: StudyResult, folder: Path, *, with_tables: bool) -> Path:
    from analysis.report.canvas import save_charts

    path = result.save(folder) if with_tables else result._folder(folder).saved_result
    save_charts(result, folder)
    return path


@contextmanager
def _collecting(failures: list[RamsimError]) -> Iterator[None]:
    try:
        yield
    except RamsimError as error:
        failures.append(error)
