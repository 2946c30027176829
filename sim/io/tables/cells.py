"""One cell, and where it stands."""

import re
from dataclasses import dataclass

from sim.io.tables.headings import heading_key
from sim.io.text import plain_digits
from sim.model.errors import Problem, shown

_YES = "1 1.0 yes y true t x ✓ ✔ ja wahr oui vrai sí si sim verdadero да истина بله بلی آری نعم 是"
_NO = "0 0.0 no n false nein falsch non faux não falso нет ложь خیر نه لا 否"
_FAILED = "f fail failed failure fault broken breakdown خراب خرابی"
_SURVIVED = "s c suspended suspension censored right_censored survived running working in_service ok سالم"
MISSING = frozenset({"", "-", "–", "—", "n/a", "na", "nan", "null"})

SWITCH = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)
OUTCOME = dict.fromkeys(_FAILED.split(), True) | dict.fromkeys(_SURVIVED.split(), False)


@dataclass(frozen=True, slots=True)
class Cell:
    """A cell of a table. `row` counts as an editor or a spreadsheet does, and `column` is the heading."""

    text: str
    number: float | None  # the finite number that the text spells, if any; 5% is 0.05
    file: str
    row: int
    column: str
    time: tuple[float, str] | None = None  # where the cell states a unit of time itself: "1,5 days" is (1.5, "d")
    doubt: str = ""  # why what looks like a number has none, to follow the text in a message
    flaw: str = ""  # why not even the text can be trusted

    @property
    def is_empty(self) -> bool:
        """Whether it holds nothing, or a dash or n/a, where a value could stand."""
        return self.text.lower() in MISSING and not self.flaw

    @property
    def word(self) -> str:
        """The text as it is compared with a list of words: "In service" is in_service."""
        return heading_key(plain_digits(self.text).replace("-", " "))

    @property
    def hint(self) -> str:
        """A hint to end a message with, where the text seems meant as a number but is none."""
        if self.flaw or self.doubt:
            return f", which {self.flaw or self.doubt}"
        seems_meant = self.number is None and re.fullmatch(r"[-+]?[0-9\s']*[.,][0-9.,\s']*", self.text)
        return "; use one decimal mark, and group thousands by three digits" if seems_meant else ""

    def problem(self, message: str) -> Problem:
        return Problem((self.column,), message, self.file, self.row)

    def refusal(self, expected: str) -> Problem:
        return self.problem(f"expected {expected}, got {shown(self.text or None)}{self.hint}")
