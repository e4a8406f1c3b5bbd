"""The ways in which operations give a kind of value, a unit and a table's rows."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple

from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.nodes import Table
from workbook_engine.graph.units import Unit

Kind = Literal["number", "text", "condition"]


class Type(NamedTuple):
    kind: Kind = "number"
    unit: Unit | None = None  # None for a bare number, which takes its neighbour's unit
    table: str | None = None


class MisuseError(ModelError):
    """Its message goes on from the formula that is at fault."""


# Given the expression, its arguments' types and the model's tables. It need not set the table.
UnitRule = Callable[[Expr, Sequence[Type], Mapping[str, Table]], Type]


def require(kind: Kind, args: Sequence[Type]) -> None:
    for arg in args:
        if arg.kind != kind:
            raise MisuseError(f"needs a {kind} where it has a {arg.kind}")


def alike(args: Sequence[Type]) -> Type:
    require(args[0].kind, args)
    units = list(dict.fromkeys(arg.unit for arg in args if arg.unit is not None))
    if len(units) > 1:
        raise MisuseError(f"mixes {units[0]} with {units[1]}")
    return Type(args[0].kind, units[0] if units else None)


def all_of(kind: Kind) -> UnitRule:
    """Arguments of one kind and unit, which the result keeps."""

    def rule(_: Expr, args: Sequence[Type], tables: object) -> Type:
        require(kind, args)
        return alike(args)

    return rule
