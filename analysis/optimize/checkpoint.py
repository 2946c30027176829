"""Every measurement of a search so far. A search is resumed by running it again and looking these up."""

from __future__ import annotations

import json
import time
from pathlib import Path
from typing import Any

from analysis.optimize.samples import Sample
from sim import RamsimError
from sim.files import atomic_file
from sim.running.arguments import checked_seed

FILE_NAME = "checkpoint.json"
FORMAT = 1

_SAVE_SECONDS = 5.0


class Checkpoint:
    """`settings` is all that the measurements depend on, apart from the seed. With no folder, nothing is written."""

    def __init__(self, folder: Path | None, settings: dict[str, Any], seed: int | None) -> None:
        self.path = folder / FILE_NAME if folder else None
        self.settings = json.loads(json.dumps(settings))
        self.samples: dict[str, Sample] = {}
        self.seed = checked_seed(seed)
        if self.path and self.path.exists():
            self._read(self.path, any_seed=seed is None)
        self.resumed = bool(self.samples)
        self._saved_at = time.monotonic()

    def add(self, key: str, sample: Sample) -> None:
        self.samples[key] = sample
        if time.monotonic() > self._saved_at + _SAVE_SECONDS:
            self.save()

    def save(self) -> None:
        if self.path and self.samples:
            samples = {key: sample.to_dict() for key, sample in self.samples.items()}
            document = {"checkpoint_format": FORMAT, "seed": self.seed, "settings": self.settings, "samples": samples}
            with atomic_file(self.path) as file:
                file.write(json.dumps(document, allow_nan=False))
        self._saved_at = time.monotonic()

    def discard(self) -> None:
        if self.path:
            self.path.unlink(missing_ok=True)

    def _read(self, path: Path, *, any_seed: bool) -> None:
        way_out = "delete it to start afresh, or choose another folder"
        try:
            saved = json.loads(path.read_bytes(), parse_constant=int)  # int refuses NaN and Infinity
            if saved["checkpoint_format"] != FORMAT:
                raise RamsimError(f"{path} comes from a newer version of ramsim; {way_out}")
            changed = [key for key, value in self.settings.items() if not _same(saved["settings"][key], value)]
            seed = checked_seed(int(saved["seed"]))
            self.samples = {key: Sample.from_dict(sample) for key, sample in saved["samples"].items()}
        except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError):
            raise RamsimError(f"{path} is damaged, or is not the checkpoint of a search; {way_out}") from None
        if not any_seed and seed != self.seed:
            changed.append("seed")
        if changed:
            raise RamsimError(
                f"{path} holds an unfinished search that differs in: {', '.join(changed)}. "
                f"Repeat its command to finish it, {way_out}"
            )
        self.seed = seed


def _same(a: object, b: object) -> bool:
    return json.dumps(a) == json.dumps(b)  # the order of keys counts: it is the order of a point's values
