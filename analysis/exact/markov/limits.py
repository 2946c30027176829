"""How large a chain may be. The limits count work, not seconds, so a scenario has the same fate on any machine."""

from analysis.exact.answer import NoExactMethod

MOST_STATES = 300_000
MOST_TRANSITIONS = 6_000_000
MOST_CELLS_AT_ONCE = 20_000_000  # a cell is one number of one state
MOST_CELLS_KEPT = 60_000_000
MOST_CELLS_WORKED = 400_000_000


def check_size(size: float, limit: int, what: str) -> None:
    if size > limit:
        raise NoExactMethod(f"system: the Markov chain is too large, with more than {limit:,} {what}")


def check_branching(rows: float, width: int) -> None:
    check_size(rows * width, MOST_CELLS_AT_ONCE, "numbers in the outcomes of its shocks and starts")
