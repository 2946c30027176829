"""An unfinished study on disk. It is resumed by running it again, and looking up what was measured before."""

import hashlib
import json
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from sim.files import atomic_file, remove_drafts
from sim.io.plain_data import from_data, to_data
from sim.model.errors import RamsimError
from sim.running.fingerprint import build

T = TypeVar("T")

FORMAT = 2

_SAVE_SECONDS = 2.0
_MOST_SHARE = 0.02  # of a study's time goes on saving, so a large one is saved less often
_WAY_OUT = "delete it to start afresh, or choose another folder"


class OtherStudy(RamsimError):
    """The checkpoint is sound, but belongs to a study with other settings."""


class Checkpoint:
    """Dataclasses by key, and what the study that made them had come to.

    `settings` is all that the study's result depends on, apart from the seed, the engine and ramsim itself.
    """

    def __init__(self, path: Path, settings: Mapping[str, object]) -> None:
        self.path = path
        self.entries: dict[str, Any] = {}  # those that were read stay JSON data until they are asked for
        self._settings = {name: digest(to_data(value)) for name, value in settings.items()}
        self._due = time.perf_counter() + _SAVE_SECONDS

    def read(self, seed: int | None, engine: str) -> Mapping[str, Any]:
        """Read the entries, and return the `stage` that was saved with them; nothing if there is no checkpoint.

        No seed, and the engine "auto", fit any checkpoint.
        """
        remove_drafts(self.path)
        try:
            state = self._state(json.loads(self.path.read_bytes()))
            changed = [name for name, each in self._settings.items() if state["settings"].get(name) != each]
            stage: Mapping[str, Any] = state["stage"]
        except (FileNotFoundError, NotADirectoryError):
            return {}
        except OSError as error:
            raise RamsimError(f"cannot read {self.path}: {error.strerror}") from None
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise RamsimError(f"{self.path} is damaged, or is not a checkpoint of ramsim's; {_WAY_OUT}") from None
        if seed not in (None, stage["seed"]):
            changed.append(f"seed (it has {stage['seed']})")
        if engine not in ("auto", stage["engine"]):
            changed.append(f"engine (it has {stage['engine']})")
        if changed:
            raise OtherStudy(
                f"{self.path} holds an unfinished study that differs in: {', '.join(changed)}. "
                f"Repeat its command to finish it, {_WAY_OUT}"
            )
        self.entries = state["entries"]
        return stage

    def _state(self, document: Any) -> Any:
        if document.get("checkpoint_format", document.get("run_checkpoint_format", FORMAT)) != FORMAT:
            raise RamsimError(f"{self.path} comes from another version of ramsim; finish it with that, {_WAY_OUT}")
        state = document["state"]
        if digest(state) != document["sha256"]:
            raise ValueError("the checksum differs")
        if state["version"] != build():
            raise RamsimError(
                f"{self.path} comes from version {state['version']} of ramsim, and this is {build()}; "
                f"finish it with that, {_WAY_OUT}"
            )
        return state

    def get(self, key: str, kind: type[T], **given: object) -> T | None:
        """The entry of this key, if there is one. `given` are its fields that are not saved."""
        entry = self.entries.get(key)
        return from_data(kind, entry, **given) if isinstance(entry, dict) else entry

    def is_due(self) -> bool:
        return time.perf_counter() >= self._due

    def save(self, stage: Mapping[str, object]) -> None:
        began = time.perf_counter()
        state = {"version": build(), "settings": self._settings, "stage": stage, "entries": to_data(self.entries)}
        with atomic_file(self.path) as file:
            file.write(json.dumps({"checkpoint_format": FORMAT, "sha256": digest(state), "state": state}))
        self._due = time.perf_counter() + max(_SAVE_SECONDS, (time.perf_counter() - began) / _MOST_SHARE)

    def discard(self) -> None:
        with suppress(OSError):
            self.path.unlink()


def digest(value: object) -> str:
    """A checksum of JSON data."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
