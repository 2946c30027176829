"""The blocks of a reliability diagram, as they are written."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from sim.model.errors import Problem, shown
from sim.model.parameters import Scope
from sim.model.schema_model import SchemaModel, optional
from sim.model.values import Choice, Items, Name, Naming, Number, Positive, PositiveCount


class Block(SchemaModel):
    """A part of the system that is up or down as its members are: the base of `Series`, `Parallel` and the others.

    Example:
        >>> isinstance(ramsim.Series(["pump", "valve"]), ramsim.Block)
        True
    """


def _read_name(value: Any, scope: Scope | None) -> str:
    if value is None or isinstance(value, list | tuple):
        raise ValueError(f"expected a name or a block such as {{series: [a, b]}}, got {shown(value)}")
    return Naming().read(value, scope)


BLOCK = Choice("block", lambda: (Series, Parallel, KOfN, Network, Standby, LoadSharing), _read_name)
Member = Annotated[str | Block, BLOCK]


class Series(Block):
    """A block that is up when all its members are.

    Attributes:
        of: Names and blocks.

    Example:
        >>> system = ramsim.Series(["valve", ramsim.Parallel(["pump"])])
    """

    tag = "series"
    sole_key = "of"
    of: Items[Member] = Field(kw_only=False)


class Parallel(Block):
    """A block that is up when any of its members is.

    Attributes:
        of: Names and blocks.

    Example:
        >>> system = ramsim.Parallel(["mains", "generator"])
    """

    tag = "parallel"
    sole_key = "of"
    of: Items[Member] = Field(kw_only=False)


class KOfN(Block):
    """A block that is up when at least `k` of its members are.

    Attributes:
        k: How many members must be up.
        of: Names and blocks; a component's name means all its units.

    Example:
        >>> system = ramsim.KOfN(k=2, of=["sensor"])
    """

    tag = "k_of_n"
    k: PositiveCount
    of: Items[Member]


class Network(Block):
    """A block that is up when a directed path of members that are up leads from `in` to `out`.

    Attributes:
        links: Pairs [from, to] of in, out, units, components or named blocks.

    Example:
        >>> system = ramsim.Network(links=[["in", "a"], ["a", "out"], ["in", "b"], ["b", "out"]])
    """

    tag = "network"
    links: Items[Items[Name]]

    def _problems(self) -> Iterator[Problem]:
        for i, link in enumerate(self.links):
            if len(link) != 2:
                yield Problem(("links", i), f"expected a pair [from, to], got {shown(link)}")
            elif link[0] == "out" or link[1] == "in":
                yield Problem(("links", i), f"links are directed, and none leaves out or enters in; got {shown(link)}")
            elif tuple(link) == ("in", "out"):
                yield Problem(("links", i), "with a link [in, out] the network could never be down")


class Standby(Block):
    """A block in which `need` units run and the rest wait, idle, to take over in the order listed.

    Attributes:
        of: Units or components, the first to run first.
        need: How many units must be running.

    Example:
        >>> system = ramsim.Standby(of=["duty pump", "spare pump"])
    """

    tag = "standby"
    of: Items[Name]
    need: PositiveCount = optional(1)


class LoadSharing(Block):
    """A block whose running units share a load, under the factor (load / units running)^exponent.

    Attributes:
        of: Units or components.
        load: The whole load, where 1 is the load at which a unit has its stated life.
        exponent: How strongly load acts.
        k: How many units must be running.
        model: The factor multiplies the hazard (tampered) or the speed of ageing (accelerated).

    Example:
        >>> system = ramsim.LoadSharing(of=["fan"], load=2, exponent=1.5)
    """

    tag = "load_sharing"
    of: Items[Name]
    load: Positive
    exponent: Number
    k: PositiveCount = optional(1)
    model: Literal["tampered", "accelerated"] = optional("tampered")
