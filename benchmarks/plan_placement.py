"""Times the placement planner on generated problems: python -m benchmarks.plan_placement"""

import time
from typing import Any

import numpy as np

from analysis.plan import plan


def generated(parts: int, per_subsystem: int, seed: int = 1) -> dict[str, Any]:
    """Costs and lives that differ for every part and slot."""
    rng = np.random.default_rng(seed)
    ranges = {"install_cost": (0, 1), "pm_cost": (0.1, 1), "repair_cost": (1, 9), "a": (0.1, 0.4), "b": (1.5, 3)}
    options = [
        {"part": part, "subsystem": slot // per_subsystem, "slot": slot}
        | {key: rng.uniform(*ends) for key, ends in ranges.items()}
        for part in range(parts)
        for slot in range(parts)
    ]
    return {"options": options, "life": {"c": 0.01, "d": 0.5}, "life_span": 10, "period": {"min": 0.5}, "weight": 0.8}


def main() -> None:
    for parts, per_subsystem, front in ((12, 2, False), (12, 3, False), (12, 6, False), (12, 3, True), (30, 3, False)):
        started = time.process_time()
        found = plan("placement", generated(parts, per_subsystem), simulate=False, front=front, max_seconds=30)
        seconds = time.process_time() - started
        print(
            f"{parts} parts, {per_subsystem} in parallel, {len(found.front)} on the front:",
            f"gap {found.gap:.2%}, {seconds:.1f} CPU s,",
            found.solution.stopped_by,
            flush=True,
        )


if __name__ == "__main__":
    main()
