"""Joins what the papers state (data/claims.csv) to each paper's checks, and decides them all in one run."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from analysis.papers import allocation, compressor, panel, placement, spares, tables
from analysis.papers.checks import Check, Maximum, Unverifiable
from analysis.validate import Finding, Validation
from analysis.validate.claims import Claim
from analysis.validate.scheduler import decide
from sim import Progress
from sim.running.options import SimulationOptions
from sim.running.workers import Cluster

_PAPERS = (placement, allocation, panel, compressor, spares)
_SECONDS = 120.0  # several times what the run needs, so that a busy machine still decides every claim
_LEAST_HISTORIES = 2**16  # the table should show the truth to two or three digits, however wrong the claim


def validate_papers(
    *,
    seed: int | None = None,
    confidence: float = 0.95,
    engine: str = "auto",
    workers: int | None = None,
    cluster: Cluster | None = None,
    max_seconds: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Validation:
    """Test the claims of five published models by simulation. The run ends when all are decided.

    Args:
        confidence: the least chance that no simulated verdict is wrong.
        max_seconds: a limit on the time spent simulating, by default 120. What is undecided then is inconclusive.
        seed, engine, workers, cluster, out, progress: as for `simulate`.

    Returns:
        A finding for each claim.

    Raises:
        RamsimError: for a bad argument.

    Example:
        >>> from analysis.papers import validate_papers
        >>> validate_papers(seed=1, max_seconds=0.1).findings[0].id
        'placement.reliability.short'
    """
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress)
    # The planner's search takes a second and cannot be resumed, so short sittings must not cut it off.
    search_seconds = _SECONDS if out else options.max_seconds or _SECONDS
    return decide(paper_claims(search_seconds), options, _SECONDS)


def paper_claims(search_seconds: float = 0.0) -> list[Claim | Finding]:
    """The claims in order. One that simulation does not decide is already a finding."""
    checks = {name: check for paper in _PAPERS for name, check in paper.checks().items()}
    return [_entry(row, checks[row["id"]], search_seconds) for row in tables.printed("claims")]


def _entry(row: tables.Row, check: Check | Maximum | Unverifiable, search_seconds: float) -> Claim | Finding:
    name, text, printed = row["id"], row["text"], float(row["printed"]) if row["printed"] else None
    if isinstance(check, Check):
        claimed, tolerance = check.formula if printed is None else printed, row["tolerance"]
        assert claimed is not None
        claim = Claim(name, text, check.scenario, check.metric, claimed, tolerance, printed, check.formula)
        return replace(claim, least_histories=_LEAST_HISTORIES)
    finding = partial(Finding, name, text, printed, formula=None, simulated=None)
    if isinstance(check, Unverifiable):
        return finding(tolerance=None, verdict="unverifiable", reason=check.reason, metric=check.metric)
    # A better design refutes a maximum; failing to find one proves nothing.
    finding = partial(finding, tolerance=float(row["tolerance"]), metric="objective", claimed=printed)
    if (found := check(search_seconds)) <= float(row["printed"]) + float(row["tolerance"]):
        return finding(verdict="inconclusive", reason="the planner found no better design in the time allowed")
    reason = f"the planner found a design within the limits that gives {found:.6f} by the paper's own formula"
    return finding(formula=found, verdict="refuted", reason=reason)
