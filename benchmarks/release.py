"""The released version, which the benchmarks compare with, and child processes that run either version."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "609f915"
PROJECT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "ramsim", f"release-{COMMIT}")


def released_source() -> Path | None:
    """The folder of the release's source, taken from git the first time. None, with a message, if git lacks it."""
    source = CACHE / "source"
    if not source.exists():
        try:
            archive = subprocess.run(["git", "archive", COMMIT], cwd=PROJECT, check=True, capture_output=True).stdout
        except (OSError, subprocess.CalledProcessError):
            print(f"Skipped the comparison with the release: git cannot find commit {COMMIT} in this clone.")
            return None
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(Path(folder, "source"), filter="data")
            Path(folder, "source").rename(source)
    return source


class Version:
    """One version of ramsim in a child process, which runs the functions of `benchmarks.worker` on request."""

    def __init__(self, source: Path, kernel_cache: Path | str | None = None) -> None:
        kernel_cache = kernel_cache or (None if source == PROJECT else CACHE / "kernel")
        environment = os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
        environment |= {"RAMSIM_CACHE": str(kernel_cache)} if kernel_cache else {}
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
        self._child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        if (found := self.call("source")) != source.resolve():
            raise RuntimeError(f"the child process took ramsim from {found}, not from {source}")

    def call(self, function: str, *arguments: object):
        try:
            self._child.stdin.write(pickle.dumps((function, arguments)))
            self._child.stdin.flush()
            return pickle.load(self._child.stdout)
        except (EOFError, BrokenPipeError):
            raise ChildProcessError(f"the child process ended with status {self._child.wait()} in {function}") from None

    def __enter__(self) -> "Version":
        return self

    def __exit__(self, *exception: object) -> None:
        self._child.kill()
        self._child.communicate()
