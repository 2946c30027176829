"""Times the control-limit planner on larger panels: python -m benchmarks.plan_control_limit"""

import time
from typing import Any

from analysis.plan import plan


def generated(subsystems: int, units: int) -> dict[str, Any]:
    """Twenty inspections, three conditions, and a different life for every unit."""
    condition = {"every": 100, "weight": 0.2, "transitions": [[0.6, 0.3, 0.1], [0, 0.4, 0.6], [0, 0, 1]]}
    unit = {"shape": 1.5, "replacement_cost": 15, "repair_cost": 20, "condition": condition}
    groups = {
        f"s{s}": {
            "load": 4,
            "exponent": 1.5,
            "units": {f"u{s}_{u}": unit | {"scale": 1000 + 70 * s + 9 * u} for u in range(units)},
        }
        for s in range(subsystems)
    }
    return {"horizon": 2000, "interval": 100, "stop_cost": 10, "subsystems": groups}


def main() -> None:
    for subsystems, units in ((1, 2), (5, 2), (1, 3)):
        started = time.process_time()
        found = plan("control-limit", generated(subsystems, units), simulate=False)
        seconds = time.process_time() - started
        print(f"{subsystems} subsystems of {units} units: gap {found.gap:.2%}, {seconds:.1f} CPU s", flush=True)


if __name__ == "__main__":
    main()
