"""Saved charts use ramsim's own settings, whatever those of the caller's matplotlib are."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# A notebook passes its MPLBACKEND on to other environments, where matplotlib then refuses to be imported at all.
_backend = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
try:
    import matplotlib
finally:
    if _backend is not None:
        os.environ["MPLBACKEND"] = _backend
if _backend:
    with suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend

_LOCK = threading.RLock()  # matplotlib's settings belong to the whole process


@contextmanager
def own_settings() -> Iterator[None]:
    """A block in which one thread alone draws, with matplotlib's defaults. The caller's settings come back after it."""
    with _LOCK, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "ramsim"})  # the same ids every time
        yield
