"""The blocks of a reliability diagram, as they are written."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import Choice, Items, Name, Naming, Number, Positive, PositiveCount


class Block(SchemaModel):
    """A part of the system that is up or down as its members are."""


def _read_name(value: Any, scope: Scope | None) -> str:
    if value is None or isinstance(value, list | tuple):
        raise ValueError(f"expected a name or a block such as {{series: [a, b]}}, got {shown(value)}")
    return Naming().read(value, scope)


BLOCK = Choice("block", lambda: (Series, Parallel, KOfN, Network, Standby, LoadSharing), _read_name)
Member = Annotated[str | Block, BLOCK]


class Series(Block):
    """Up when all its members are."""

    tag = "series"
    sole_key = "of"
    of: Items[Member] = Field(description="Names and blocks.", kw_only=False)


class Parallel(Block):
    """Up when any of its members is."""

    tag = "parallel"
    sole_key = "of"
    of: Items[Member] = Field(description="Names and blocks.", kw_only=False)


class KOfN(Block):
    """Up when at least `k` of its members are."""

    tag = "k_of_n"
    k: PositiveCount = Field(description="How many members must be up.")
    of: Items[Member] = Field(description="Names and blocks; a component's name means all its units.")


class Network(Block):
    """Up when a directed path of members that are up leads from `in` to `out`."""

    tag = "network"
    links: Items[Items[Name]] = Field(description="Pairs [from, to] of in, out, units, components or named blocks.")

    def _problems(self) -> Iterator[Problem]:
        for i, link in enumerate(self.links):
            if len(link) != 2:
                yield Problem(("links", i), f"expected a pair [from, to], got {shown(link)}")
            elif link[0] == "out" or link[1] == "in":
                yield Problem(("links", i), f"links are directed, and none leaves out or enters in; got {shown(link)}")
            elif tuple(link) == ("in", "out"):
                yield Problem(("links", i), "with a link [in, out] the network could never be down")


class Standby(Block):
    """`need` units run and the rest wait, idle, to take over in the order listed."""

    tag = "standby"
    of: Items[Name] = Field(description="Units or components, the first to run first.")
    need: PositiveCount = optional(1, "How many units must be running.")


class LoadSharing(Block):
    """Running units share a load, under the factor (load / units running)^exponent."""

    tag = "load_sharing"
    of: Items[Name] = Field(description="Units or components.")
    load: Positive = Field(description="The whole load, where 1 is the load at which a unit has its stated life.")
    exponent: Number = Field(description="How strongly load acts.")
    k: PositiveCount = optional(1, "How many units must be running.")
    model: Literal["tampered", "accelerated"] = optional(
        "tampered", "The factor multiplies the hazard (tampered) or the speed of ageing (accelerated)."
    )
