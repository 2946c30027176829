"""An unfinished run on disk. A summary does not depend on how its histories were split, so going on changes no bit."""

from __future__ import annotations

import base64
import hashlib
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sim.estimates.moments import Moments
from sim.estimates.summary import Summary
from sim.files import atomic_file
from sim.model.errors import RamsimError
from sim.running.fingerprint import build

FILE_NAME = "run-checkpoint.json"
FORMAT = 1

_SAVE_SECONDS = 2.0
_MOST_SHARE = 0.02  # of a run's time goes on saving, so a large plant is saved less often
_WAY_OUT = "delete it to start afresh, or choose another folder"
_SUMS = [field.name for field in fields(Moments) if field.name != "count"]


@dataclass(frozen=True)
class Stage:
    """How far a run has come."""

    seed: int
    engine: str
    seconds: float
    summary: Summary


class Checkpoint:
    """`settings` is all that the result depends on, apart from the seed, the engine and ramsim itself."""

    def __init__(self, folder: Path, settings: Mapping[str, object]) -> None:
        self.path = folder / FILE_NAME
        self._settings = {name: _digest(value) for name, value in settings.items()}
        self._due = _SAVE_SECONDS

    def read(self, seed: int | None, engine: str) -> Stage | None:
        """The run to resume, if there is one. No seed, and the engine "auto", take those of that run."""
        try:
            state = self._state(json.loads(self.path.read_bytes()))
            changed = [name for name, digest in self._settings.items() if state["settings"][name] != digest]
            stage = Stage(int(state["seed"]), state["engine"], float(state["seconds"]), _summary(state["summary"]))
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise RamsimError(f"cannot read {self.path}: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, RecursionError):
            raise RamsimError(f"{self.path} is damaged, or is not the checkpoint of a run; {_WAY_OUT}") from None
        if seed not in (None, stage.seed):
            changed.append(f"seed (it has {stage.seed})")
        if engine not in ("auto", stage.engine):
            changed.append(f"engine (it has {stage.engine})")
        if changed:
            raise RamsimError(
                f"{self.path} holds an unfinished run that differs in: {', '.join(changed)}. "
                f"Repeat its command to finish it, {_WAY_OUT}"
            )
        self._due += stage.seconds
        return stage

    def _state(self, document: Any) -> Any:
        if document["run_checkpoint_format"] != FORMAT:
            raise RamsimError(f"{self.path} comes from another version of ramsim; finish it with that, {_WAY_OUT}")
        state = document["state"]
        if _digest(state) != document["sha256"]:
            raise ValueError("the checksum differs")
        if state["version"] != build():
            raise RamsimError(
                f"{self.path} comes from version {state['version']} of ramsim, and this is {build()}; "
                f"finish it with that, {_WAY_OUT}"
            )
        return state

    def is_due(self, seconds: float) -> bool:
        return seconds >= self._due

    def save(self, stage: Stage) -> None:
        began = time.perf_counter()
        state = {"version": build(), "settings": self._settings, "seed": str(stage.seed), "engine": stage.engine}
        whole = {**state, "seconds": stage.seconds, "summary": _summary_data(stage.summary)}
        with atomic_file(self.path) as file:
            file.write(json.dumps({"run_checkpoint_format": FORMAT, "sha256": _digest(whole), "state": whole}))
        self._due = stage.seconds + max(_SAVE_SECONDS, (time.perf_counter() - began) / _MOST_SHARE)

    def discard(self) -> None:
        for path in (self.path, *self.path.parent.glob(f".{FILE_NAME}.*.part")):  # a kill can leave a draft
            with suppress(OSError):
                path.unlink()


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()


def _summary_data(summary: Summary) -> dict[str, Any]:
    return {
        "count": summary.count,
        "events": summary.events,
        "branches": [
            {"count": branch.count, **{name: _packed(getattr(branch, name)) for name in _SUMS}}
            for branch in summary.branches
        ],
        "loose_rows": [_packed(rows) for rows in summary.loose_rows],
        "sample": [_packed(rows) for rows in summary.sample],
        "down_counts": summary.down_counts.tolist(),
        "first_failure_counts": summary.first_failure_counts.tolist(),
        "dearest_orders": summary.dearest_orders,
    }


def _summary(data: Any) -> Summary:
    return Summary(
        count=data["count"],
        events=data["events"],
        branches=tuple(Moments(each["count"], *(_unpacked(each[name]) for name in _SUMS)) for each in data["branches"]),
        loose_rows=tuple(map(_unpacked, data["loose_rows"])),
        sample=tuple(map(_unpacked, data["sample"])),
        down_counts=np.array(data["down_counts"], np.int64),
        first_failure_counts=np.array(data["first_failure_counts"], np.int64),
        dearest_orders=None if data["dearest_orders"] is None else tuple(data["dearest_orders"]),
    )


def _packed(values: NDArray[np.float64]) -> dict[str, Any]:
    """As little-endian doubles in base 64: exact, and far quicker than decimals."""
    return {"shape": values.shape, "doubles": base64.b64encode(values.astype("<f8").tobytes()).decode()}


def _unpacked(data: Any) -> NDArray[np.float64]:
    return np.frombuffer(base64.b64decode(data["doubles"]), "<f8").astype(np.float64).reshape(data["shape"])
