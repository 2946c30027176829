"""How the redundancy planner's time grows with the number of subsystems, beside the front of `allocation`."""

import time
from typing import Any

import numpy as np

from analysis.plan import plan


def generated(subsystems: int) -> dict[str, Any]:
    rng = np.random.default_rng(1)
    types = [
        {"subsystem": subsystem, "type": kind, "reliability": rng.uniform(0.8, 0.99)}
        | {column: rng.uniform(1, 9) for column in ("cost", "weight")}
        for subsystem in range(subsystems)
        for kind in range(4)
    ]
    return {"types": types, "units": {"max": 8}, "limits": {"cost": 12 * subsystems, "weight": 13 * subsystems}}


def main() -> None:
    problems: dict[str, Any] = {f"{size} subsystems": generated(size) for size in (15, 50, 200)}
    first = 0.0
    for name, problem in (problems | {"front of allocation": "allocation"}).items():
        start = time.process_time()
        found = plan("redundancy", problem, simulate=False, max_seconds=60)
        seconds = time.process_time() - start
        first = first or seconds
        print(
            f"{name:20} {seconds:6.2f} CPU s, {seconds / first:5.1f} times the first, gap {found.gap:.1e}", flush=True
        )


if __name__ == "__main__":
    main()
