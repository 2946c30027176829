"""A mark for the compiled engine, which means nothing to Python."""

from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inlined(function: _Function) -> _Function:
    """Have the function's body compiled into each caller. For those on the path of every event."""
    function.__dict__["is_inlined"] = True
    return function
