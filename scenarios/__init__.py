"""The shipped example scenarios, which can be run by name."""

from importlib import resources
from pathlib import Path

__all__ = ["names", "path"]


def names() -> list[str]:
    """The names of the examples, in alphabetical order."""
    return sorted(file.stem for file in _folder().glob("*.yaml"))


def path(name: str) -> Path:
    """The file of an example. Raises KeyError if there is none of that name."""
    if name not in names():
        raise KeyError(name)
    return _folder() / f"{name}.yaml"


def _folder() -> Path:
    return Path(str(resources.files(__name__)))
