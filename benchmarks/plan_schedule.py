"""Quality and processor time of `plan schedule`. Run with `python -m benchmarks.plan_schedule`."""

import math
import random
import time
from typing import Any

from analysis.plan import plan
from analysis.plan.loading import load_problem


def enlarged(parts: int, periods: int) -> dict[str, Any]:
    """The compressor's parts over and over, each copy with its own rate and cost of failure."""
    source, draw = load_problem("schedule", "compressor").to_dict(), random.Random(1).uniform
    problem = {**source, "parameters": {"budget": 1e9, "periods": periods}, "parts": [], "actions": []}
    for number in range(parts):
        part = source["parts"][number % len(source["parts"])]
        name = f"{part['part']} {number + 1}"
        varied = {key: part[key] * draw(0.7, 1.3) for key in ("rate", "failure_cost")}
        problem["parts"].append({**part, **varied, "part": name})
        problem["actions"] += [{**row, "part": name} for row in source["actions"] if row["part"] == part["part"]]
    return problem


def main() -> None:
    large = enlarged(50, 60)
    cases = [
        ("compressor", "compressor", "paper", 8_500_000),
        ("compressor", "compressor", "paper", 705_730),
        ("compressor", "compressor", "paper", 600_000),
        ("compressor", "compressor", "availability", 620_000),
        ("compressor", "compressor", "cost", 578_434),
        ("50 x 60", large, "paper", 1e9),
        ("50 x 60", large, "paper", 9e6),
    ]
    first = None
    for name, problem, objective, budget in cases:
        start = time.process_time()
        found = plan(
            "schedule",
            problem,
            objective=objective,
            parameters={"budget": budget},
            max_seconds=math.inf,
            simulate=False,
        )
        seconds = time.process_time() - start
        first = first or seconds
        print(
            f"{name:11}{objective:13}budget {budget:<13,.0f} best {found.objective:<12.7g} gap {found.gap:<8.3%}"
            f"{seconds:6.1f} s, {seconds / first:.1f} times the first"
        )


if __name__ == "__main__":
    main()
