"""How every study that simulates begins and ends: its folder, its checkpoint, its engine and its saving."""

import secrets
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, TypeVar, cast

from sim.model.errors import RamsimError, SimulationError
from sim.notices import Notice
from sim.output_folder import OutputFolder
from sim.results import NotSaved, StudyResult
from sim.running.checkpoint import Checkpoint, OtherStudy
from sim.running.choice import COMPILE_SECONDS, choose_engine, compiled_is_ready
from sim.running.fingerprint import policy_digest
from sim.running.options import SimulationOptions
from sim.running.progress import Progress
from sim.running.simulator import Simulator, Stage, TooSlow

R = TypeVar("R", bound=StudyResult)

_SLOW_SECONDS = 1.0  # a study on SimPy that took this long is worth a word on the compiled engine
_NOT_COMPILED = Notice(
    "not_compiled",
    "This ran on the SimPy engine, since the much faster compiled engine is not compiled yet. Run once with "
    '--engine compiled (in Python, engine="compiled"): that takes under a minute, and later runs will use it.',
)
_NOT_RARE = Notice(
    "not_rare",
    "This system's failures are not rare, so it was simulated plainly, and nothing was forced.",
)


def run_study(
    kind: type[R],
    method: Callable[[Simulator], R],
    options: SimulationOptions,
    settings: Mapping[str, object],
    *,
    events: float,
    histories: float,
    seconds: float | None = None,
    files: Iterable[str] | None = None,
) -> R:
    """Call `method` with a simulator, and save its result if the options name a folder.

    The study is unfinished, and leaves a checkpoint, if the simulator's `stopped_by` is set at the end.

    Args:
        kind: the class of the result.
        method: the study. It is called again from the start if SimPy proves too slow, so it must keep no state.
        settings: all that the result depends on apart from the options, as anything that `to_data` takes.
        events: a forecast of the events in one history.
        histories: about how many it will simulate. With `events`, this chooses the engine.
        seconds: the time limit, where `max_seconds` is not given.
        files: the tables that it will save, if not all that its kind can.

    Raises:
        NotSaved: with the result, if the folder could not be written.
    """
    folder = None if options.out is None else kind._folder(options.out)
    if folder:
        folder.require_free(files)
    checkpoint, earlier, notices = _resumed(folder, options, settings) if folder else (None, None, [])
    limit = options.max_seconds or seconds or float("inf")
    is_chosen = options.engine == "auto" and earlier is None
    engine = choose_engine(events, histories, limit, options.workers) if is_chosen else options.engine
    stage = earlier or Stage(secrets.randbelow(10**9) if options.seed is None else options.seed, engine)

    def attempt(stage: Stage) -> tuple[Simulator, R]:
        with closing(Simulator(options, stage, checkpoint)) as simulator:
            simulator.time_limit, simulator.planned_events = limit, events * histories
            if is_chosen and stage.engine == "simpy":
                simulator.patience = COMPILE_SECONDS
            try:
                return simulator, method(simulator)
            except BaseException as error:  # the histories so far are kept if, say, the cluster is lost
                if simulator.advanced and not isinstance(error, TooSlow | SimulationError):
                    with suppress(RamsimError):
                        simulator.save_checkpoint()
                raise

    try:
        simulator, result = attempt(stage)
    except TooSlow:
        if checkpoint:
            checkpoint.entries.clear()
        simulator, result = attempt(replace(stage, engine="compiled"))
    if options.rare and simulator.histories and not simulator.forced:
        notices.append(_NOT_RARE)
    was_slow = simulator.engine == "simpy" and simulator.histories and simulator.seconds >= _SLOW_SECONDS
    if options.engine == "auto" and was_slow and not compiled_is_ready():
        notices.append(_NOT_COMPILED)
    result = _with_notices(result, *notices, *result.warnings, *simulator.notices)
    if folder:
        result = _saved(result, simulator, folder, checkpoint)
    simulator.report(replace(simulator.status(), fraction=1.0, seconds=simulator.seconds))
    return result


def stop_notice(stopped_by: str, consequence: str) -> Notice:
    """The warning that the time limit or Ctrl-C ended a study. `consequence` goes on from "ended the run"."""
    if stopped_by == "time":
        return Notice("time_limit", f"The time limit ended the run {consequence}.")
    return Notice("interrupted", f"The run was interrupted {consequence}.")


def _resumed(
    folder: OutputFolder, options: SimulationOptions, settings: Mapping[str, object]
) -> tuple[Checkpoint | None, Stage | None, list[Notice]]:
    """The study's checkpoint, and the stage that it holds."""
    shared = {"policy": options.policy and policy_digest(options.policy), "rare": options.rare}
    checkpoint = Checkpoint(folder.checkpoint, {**settings, **shared, "confidence": options.confidence})
    try:
        saved = checkpoint.read(options.seed, options.engine)
    except OtherStudy as other:
        if folder.files.checkpoint:
            raise
        # Programs written for 0.1.0 reuse a folder after these studies, which then left no checkpoint.
        return None, None, [Notice("other_checkpoint", f"This study cannot be resumed, since {other}.")]
    if saved and options.progress:
        options.progress(Progress("resuming", saved["histories"], seconds=saved["seconds"]))
    return checkpoint, Stage(**saved) if saved else None, []


def _saved(result: R, simulator: Simulator, folder: OutputFolder, checkpoint: Checkpoint | None) -> R:
    """The checkpoint goes only once the finished result is safe."""
    try:
        if checkpoint and simulator.stopped_by and checkpoint.entries:
            simulator.save_checkpoint()
            kept = Notice("resumable", f"The work is kept in {checkpoint.path}: repeat it to go on from there.")
            result = _with_notices(result, *result.warnings, kept)
        result.save(folder.path)
    except RamsimError as error:
        raise NotSaved(str(error), result) from error
    if checkpoint and not simulator.stopped_by:
        checkpoint.discard()
    return result


def _with_notices(result: R, *notices: Notice) -> R:
    return cast(R, replace(cast(Any, result), warnings=notices))
