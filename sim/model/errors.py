"""The errors that ramsim raises on purpose."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice

KeyPath = tuple[str | int, ...]

MAX_PROBLEMS_SHOWN = 50
_MAX_NAMES_LISTED = 16
_MAX_NAMES_COMPARED = 2000


class RamsimError(Exception):
    """Base of every error that reports a fault in the user's input; its text is ready to show.

    Example:
        >>> try:
        ...     ramsim.load("no_such_file.yaml")
        ... except ramsim.RamsimError as error:
        ...     print("no_such_file.yaml" in str(error))
        True
    """


class SimulationError(RamsimError):
    """A history cannot be finished, as when it would pass the limit on events.

    Example:
        >>> relay = ramsim.Component(life=1e-9, repair=ramsim.Job())
        >>> try:
        ...     ramsim.simulate(ramsim.Scenario(horizon="1 y", components={"relay": relay}, system="relay"))
        ... except ramsim.SimulationError as error:
        ...     print("limit on events" in str(error))
        True
    """


@dataclass(frozen=True, slots=True)
class Problem:
    """One mistake: the keys that lead to it, what is wrong, and where it stands if it came from a file."""

    path: KeyPath
    message: str
    file: str | None = None
    line: int | None = None

    @property
    def key(self) -> str:
        """The path as in `maintenance[0].do.time`."""
        return "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in self.path).removeprefix(".")

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        text = ": ".join(part for part in (place, self.key, self.message) if part)
        return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


class ScenarioError(RamsimError):
    """The input is not valid. The text gives one mistake a line.

    Attributes:
        problems: every mistake found, each with its `key` and `message`, and its `file` and `line` if known.

    Example:
        >>> try:
        ...     ramsim.Weibull(shape=-1, scale=100)
        ... except ramsim.ScenarioError as error:
        ...     print(error.problems[0].key)
        Weibull.shape
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        lines = [str(problem) for problem in self.problems[:MAX_PROBLEMS_SHOWN]]
        if len(self.problems) > len(lines):
            lines.append(f"... and {len(self.problems) - len(lines)} more")
        return "\n".join(lines)


def nearest(name: str, known: Iterable[str]) -> str | None:
    by_lower_case = {other.lower(): other for other in islice(known, _MAX_NAMES_COMPARED)}
    matches = difflib.get_close_matches(name[:100].lower(), by_lower_case, n=1)
    return by_lower_case[matches[0]] if matches else None


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is no known `kind`, and offer the nearest name or else the choices."""
    names = list(islice(known, _MAX_NAMES_COMPARED))
    start = f"unknown {kind} {shown(name)}"
    if match := nearest(str(name), names):
        return f"{start}; did you mean {match!r}?"
    if not names:
        return f"{start}; none is defined"
    more = ", ..." if len(names) > _MAX_NAMES_LISTED else ""
    return f"{start}; expected one of {', '.join(names[:_MAX_NAMES_LISTED])}{more}"


def shown(value: object) -> str:
    """A value as its author would recognise it, kept short."""
    if value is None:
        return "nothing"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int) and abs(value) > 10**30:
        return "a number of over 30 digits"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: ..." for key in islice(value, 6)) + "}"
    if isinstance(value, list | tuple):
        items = ("[...]" if isinstance(item, list | tuple) else shown(item) for item in value[:6])
        return "[" + ", ".join(items) + (", ...]" if len(value) > 6 else "]")
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."
