"""Columns for what a spreadsheet cannot work out within one formula."""

from dataclasses import replace

from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import Expr, name_of, names_in, walk
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import in_names
from workbook_engine.graph.operations import OPERATIONS, where
from workbook_engine.graph.operations.rows import accumulated
from workbook_engine.graph.working.draft import Draft


def add_columns(draft: Draft, owner: Node, formula: Expr) -> None:
    """A running total adds to the cell above it, and most functions take only a range."""

    def with_columns(expr: Expr) -> Expr:
        if not expr.args:
            return expr
        args = list(map(with_columns, expr.args))
        for at, arg in enumerate(args[: OPERATIONS[expr.op].columns]):
            plain = all(OPERATIONS[part.op].in_sums for part in walk(arg) if part.args)
            if arg.op != "ref" and not (plain and expr.op in ("total", "count")):
                args[at] = _by_row(draft, owner, arg)
        part = replace(expr, args=tuple(args))
        if expr.op != "running_total":
            return part
        if expr is formula:
            return accumulated(owner.name, args[0])
        _require_place(draft, owner, part)
        column = draft.add_named_after(owner, part, part)
        draft.change(name_of(column), expr=accumulated(name_of(column), args[0]))
        return column

    draft.change(owner.name, expr=with_columns(formula))


def _by_row(draft: Draft, owner: Node, expr: Expr) -> Expr:
    _require_place(draft, owner, expr)
    naming = f"{owner.name}_by_row", f"{owner.label}, by row"
    if draft.type_of(expr).kind == "condition":
        return draft.add(owner, where(expr, 1, 0), *naming, format="0") == 1
    return draft.add(owner, expr, *naming)


def _require_place(draft: Draft, owner: Node, expr: Expr) -> None:
    table = draft.tables[draft.type_of(expr).table or ""]
    if table.shared and (own := [name for name in names_in(expr) if not draft.nodes[name].shared]):
        raise ModelError(
            f"Node {owner.name}: {in_names(expr)} needs a column in the table {table.name}, which "
            f"all scenarios share, but {own[0]} differs between them. Declare that table with "
            "input_table()."
        )
