"""What a policy means for the choice of engine and workers."""

from __future__ import annotations

from sim.engines.simpy import Policy
from sim.model.errors import RamsimError


def require_simpy(engine: str) -> None:
    if engine == "compiled":
        raise RamsimError('the compiled engine cannot run a policy written in Python; use engine="simpy" or "auto"')


def workers_for(policy: Policy, workers: int | None) -> int | None:
    """A policy that cannot be copied to other processes stays in this one, unless more were asked for."""
    if workers == 1:
        return 1
    from loky.backend.reduction import dumps

    try:
        dumps(policy)
    except Exception as error:  # pickling runs the user's own code, so anything can be raised
        if workers is None:
            return 1
        raise RamsimError(
            f"the policy {policy.name} cannot be copied to other processes ({error}); use workers=1"
        ) from error
    return workers
