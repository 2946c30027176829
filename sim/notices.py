"""Warnings that a program can tell apart by a code."""

from typing import Self


class Notice(str):
    """A warning: a sentence for people, with a `code` for programs. The wording may change; the code does not.

    It is also a `str` that holds the sentence.

    Args:
        code: the kind of warning, such as "few_outages". docs/notices.md lists them.
        text: the sentence.

    Example:
        >>> notice = ramsim.simulate("panel", replications=5, seed=1).notices[0]
        >>> notice.code
        'few_histories'
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[str, str]]:
        return type(self), (self.code, self.text)

    @property
    def text(self) -> str:
        """The sentence, as a plain string."""
        return str(self)
