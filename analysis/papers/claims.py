"""Joins what the papers state (data/claims.csv) to each paper's checks, and decides them all in one run."""

import os
from collections.abc import Callable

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
    """A finding for each claim of the five papers. The run ends when all are decided, by default within 120 s."""
    options = SimulationOptions(confidence, seed, engine, workers, cluster, max_seconds, out, progress)
    return decide(paper_claims(search_seconds=options.max_seconds or _SECONDS), options, _SECONDS)


def paper_claims(search_seconds: float = 0.0) -> list[Claim | Finding]:
    """The claims in order. One that simulation does not decide is already a finding."""
    checks = {name: check for paper in _PAPERS for name, check in paper.checks().items()}
    return [_entry(row, checks[row["id"]], search_seconds) for row in tables.printed("claims")]


def _searched(row: tables.Row, check: Maximum, seconds: float) -> Finding:
    """A better design refutes a maximum; failing to find one proves nothing."""
    printed, tolerance, found = float(row["printed"]), float(row["tolerance"]), check.search(seconds)
    refuted = found > printed + tolerance
    return Finding(
        id=row["id"],
        text=row["text"],
        printed=printed,
        formula=found if refuted else None,
        simulated=None,
        tolerance=tolerance,
        verdict="refuted" if refuted else "inconclusive",
        reason=(
            f"the planner found a design within the limits that gives {found:.6f} by the paper's own formula"
            if refuted
            else "the planner found no better design in the time allowed"
        ),
        metric="objective",
        claimed=printed,
    )


def _entry(row: tables.Row, check: Check | Maximum | Unverifiable, search_seconds: float) -> Claim | Finding:
    if isinstance(check, Maximum):
        return _searched(row, check, search_seconds)
    printed = float(row["printed"]) if row["printed"] else None
    if isinstance(check, Unverifiable):
        return Finding(
            id=row["id"],
            text=row["text"],
            printed=printed,
            formula=None,
            simulated=None,
            tolerance=None,
            verdict="unverifiable",
            reason=check.reason,
            metric=check.metric,
        )
    return Claim(
        id=row["id"],
        text=row["text"],
        scenario=check.scenario,
        metric=check.metric,
        claimed=check.formula if printed is None else printed,
        tolerance=row["tolerance"] if row["tolerance"].endswith("%") else float(row["tolerance"]),
        printed=printed,
        formula=check.formula,
        least_histories=_LEAST_HISTORIES,
    )
