"""What kind of value an expression gives, in which unit and along which table's rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from workbook_engine.errors import ModelError, suggestion
from workbook_engine.graph.expr import Expr, name_of, walk
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.graph.notation import OVER_COLUMNS, in_names
from workbook_engine.graph.units import ONE, Unit, parse_unit

Kind = Literal["number", "text", "condition"]

_COMPARISONS = {"less", "at_most", "greater", "at_least", "equal", "unequal"}
_SAME_UNIT = {"add", "subtract", "negate", "abs", "minimum", "maximum"}
_LOGIC = {"and", "or", "not"}
# What every engine applies row by row inside SUMPRODUCT.
_ROW_BY_ROW = {"ref", "number", "text", "as_unit", "add", "subtract", "multiply", "divide"}
_ROW_BY_ROW |= {"negate", "abs"} | _COMPARISONS | _LOGIC


@dataclass(frozen=True)
class Type:
    kind: Kind = "number"
    unit: Unit | None = None  # None for a bare number, which takes its neighbour's unit
    table: str | None = None


def infer(expr: Expr, nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> Type:
    if expr.op == "ref":
        name = str(expr.value)
        if name not in nodes:
            raise ModelError(
                f"it uses {name}, which is not in this model.{suggestion(name, nodes)}"
            )
        node = nodes[name]
        return Type("text" if node.text else "number", parse_unit(node.unit), node.table)
    if not expr.args:
        return Type("text" if expr.op == "text" else "number")
    args = [infer(arg, nodes, tables) for arg in expr.args]
    if expr.op in OVER_COLUMNS:
        return _over_columns(expr, args, tables)
    return replace(_row_by_row(expr, args), table=_one_table(expr, args))


def _row_by_row(expr: Expr, args: Sequence[Type]) -> Type:
    if expr.op == "where":
        _require("condition", expr, args[:1])
        if args[1].kind == "condition":
            raise ModelError(f"{in_names(expr)} chooses between conditions; use & and |")
        return _alike(expr, args[1:])
    if expr.op in _LOGIC:
        _require("condition", expr, args)
        return Type("condition")
    if expr.op == "concatenate":
        _require("text", expr, args)
        return Type("text")
    if not (expr.op in ("equal", "unequal") and args[0].kind == "text"):
        _require("number", expr, args)
    if expr.op == "is_given":
        name_of(expr.args[0])
    if expr.op in _COMPARISONS or expr.op == "is_given":
        _alike(expr, args)
        return Type("condition")
    return _alike(expr, args) if expr.op in _SAME_UNIT else Type(unit=_new_unit(expr, args))


def _new_unit(expr: Expr, args: Sequence[Type]) -> Unit | None:
    if expr.op == "as_unit":
        return parse_unit(str(expr.value))
    if all(arg.unit is None for arg in args):
        return None
    units = [arg.unit or ONE for arg in args]
    if expr.op == "multiply":
        return units[0] * units[1]
    if expr.op == "divide":
        return units[0] / units[1]
    if expr.op == "power" and isinstance(exponent := expr.args[1].value, float):
        return units[0] ** exponent
    for unit in units:
        if unit != ONE:
            raise ModelError(f"{in_names(expr)} needs a pure number, not {unit}")
    return ONE


def _over_columns(expr: Expr, args: Sequence[Type], tables: Mapping[str, Table]) -> Type:
    columns = OVER_COLUMNS[expr.op][0]
    table = _one_table(expr, args[:columns])
    if table is None or any(arg.table is None for arg in args[:columns]):
        raise ModelError(f"{in_names(expr)} needs a column, not a single value")
    if expr.op not in ("total", "count"):
        for arg in expr.args[:columns]:
            name_of(arg)
    elif any(part.op not in _ROW_BY_ROW for part in walk(expr.args[0])):
        raise ModelError(
            f"only arithmetic and comparisons can stand inside {in_names(expr)}; "
            "put the rest in a column of its own"
        )
    if expr.op != "lookup":
        _require("condition" if expr.op == "count" else "number", expr, args[:1])
    result = Type(args[0].kind, args[0].unit)
    if columns == 2:
        _alike(expr, args[1:])
        result = replace(result, table=args[2].table)
    if expr.op.startswith("total"):
        return replace(result, unit=(result.unit or ONE) * parse_unit(tables[table].step))
    return Type() if expr.op.startswith("count") else result


def _require(kind: Kind, expr: Expr, args: Sequence[Type]) -> None:
    for arg in args:
        if arg.kind != kind:
            raise ModelError(f"{in_names(expr)} needs a {kind} where it has a {arg.kind}")


def _alike(expr: Expr, args: Sequence[Type]) -> Type:
    _require(args[0].kind, expr, args)
    units = list(dict.fromkeys(arg.unit for arg in args if arg.unit is not None))
    if len(units) > 1:
        raise ModelError(f"{in_names(expr)} mixes {units[0]} with {units[1]}")
    return Type(args[0].kind, units[0] if units else None)


def _one_table(expr: Expr, args: Sequence[Type]) -> str | None:
    tables = sorted({arg.table for arg in args if arg.table})
    if len(tables) > 1:
        raise ModelError(
            f"{in_names(expr)} mixes rows of {tables[0]} and {tables[1]}; use lookup() or total()"
        )
    return tables[0] if tables else None
