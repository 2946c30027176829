"""Event logs in words, and their comparison."""

import numpy as np
import pytest

from sim.engines.histories import Event


def describe(plant, log):
    """Entries such as "4 TASK_STARTED pump.1 overhaul". The name of an only mode is left out."""
    return [f"{time:.10g} {_words(plant, Event(event), *rest)}" for _, time, event, *rest in log.tolist()]


def _words(plant, event, subject, detail):
    if event.name.startswith("SYSTEM"):
        return event.name
    if event is Event.SHOCK:
        return f"SHOCK {plant.shocks[subject].name}"
    if event in (Event.ORDERED, Event.DELIVERED):
        return f"{event.name} {plant.stores[subject].name} {detail}"
    unit = plant.units[subject]
    words = [event.name, unit.name]
    if event.name.startswith("TASK"):
        words.append(plant.tasks[detail].name)
    elif event.name.startswith("SPARE"):
        words.append(plant.stores[detail].name)
    elif event is Event.CONDITION:
        words.append(str(detail))
    elif detail >= 0 and len(unit.component.modes) > 1:
        words.append(unit.component.modes[detail].name)
    return " ".join(words)


def assert_same(plant, expected, actual):
    shared = min(len(expected.log), len(actual.log))
    one, other = expected.log[:shared], actual.log[:shared]
    same = np.isclose(one["time"], other["time"], rtol=1e-9, atol=0)
    for field in ("history", "event", "subject", "detail"):
        same &= one[field] == other[field]
    if not same.all() or len(expected.log) != len(actual.log):
        at = shared if same.all() else int(same.argmin())
        lines = [
            *describe(plant, expected.log[max(at - 12, 0) : at]),
            *(f"expected: {line}" for line in describe(plant, expected.log[at : at + 4])),
            *(f"actual:   {line}" for line in describe(plant, actual.log[at : at + 4])),
        ]
        pytest.fail("\n".join([f"The logs part at entry {at}:", *lines]))
    np.testing.assert_allclose(actual.rows, expected.rows, rtol=1e-9, atol=1e-9)
    np.testing.assert_array_equal(actual.down_counts, expected.down_counts)
