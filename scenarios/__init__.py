"""The shipped example scenarios, which can be run by name."""

from importlib import resources
from pathlib import Path

__all__ = ["names", "path", "problems"]


def names() -> list[str]:
    """The names of the examples, in alphabetical order."""
    return sorted(file.stem for file in _folder().glob("*.yaml"))


def path(name: str) -> Path:
    """The file of an example. Raises KeyError if there is none of that name."""
    if name not in names():
        raise KeyError(name)
    return _folder() / f"{name}.yaml"


def problems() -> dict[str, Path]:
    """The files of the problems for `ramsim plan`, by name, in alphabetical order."""
    return {file.stem: file for file in sorted((_folder() / "problems").glob("*.yaml"))}


def _folder() -> Path:
    return Path(str(resources.files(__name__)))
