"""The same results by better formulas. Release 1.0.0 recorded its graphs without this step."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from workbook_engine.graph.expr import Expr, names_in, rewritten, walk
from workbook_engine.graph.missing_values import guarded_node
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.graph.notation import uses
from workbook_engine.graph.operations import NOT_AVAILABLE, OPERATIONS
from workbook_engine.graph.operations.logic import or_missing
from workbook_engine.graph.operations.lookups import lookup_number
from workbook_engine.graph.ordering import in_order
from workbook_engine.graph.working.draft import Draft


def streamlined(nodes: Mapping[str, Node], tables: Mapping[str, Table]) -> dict[str, Node]:
    draft = Draft(nodes, tables)
    for node in nodes.values():
        if node.expr is not None and any(whole for _, whole in uses(node.expr)):
            expr = rewritten(node.expr, partial(_at_15_digits, draft))
            draft.change(node.name, expr=_lifted(draft, node, expr) if node.table else expr)
    return in_order(draft.nodes)


def _at_15_digits(draft: Draft, part: Expr) -> Expr | None:
    """A plain MATCH serves for texts, and for fixed keys such as hours, which have no noise."""

    def is_fixed(node: Node) -> bool:
        return bool(node.key and node.table and draft.tables[node.table].keys)

    if part.op != "lookup":
        return None
    column, keys, key = part.args
    sought = (draft.nodes[name] for name in names_in(key))
    exact = all(is_fixed(n) or (n.role == "parameter" and not n.table) for n in sought)
    if draft.node(keys).text or (is_fixed(draft.node(keys)) and exact):
        return None
    return lookup_number(column, keys, rewritten(key, partial(_at_15_digits, draft)))


def _lifted(draft: Draft, owner: Node, expr: Expr, *, in_branch: bool = False) -> Expr:
    """A sum or look-up that is the same in every row of a column is computed once, in a cell."""
    if not expr.args:
        return expr
    if _is_repeated_work(draft, owner, expr):
        # Only where() can keep a part without an answer from being used.
        risky = in_branch and any(OPERATIONS[part.op].fails for part in walk(expr) if part.args)
        gaps = any(draft.nodes[name].optional for name in names_in(expr))
        if not (draft.type_of(expr).kind == "text" and (risky or gaps)):
            formula = or_missing(expr, NOT_AVAILABLE) if risky else expr
            cell = draft.add_named_after(owner, expr, formula)
            if expr.op != "count_missing":
                added = replace(draft.node(cell), expr=formula)
                draft.nodes[added.name] = guarded_node(added, draft.nodes)
            return 1 * cell if risky else cell  # which makes n/a an error again, even in MIN
    args = (
        _lifted(draft, owner, arg, in_branch=in_branch or (expr.op == "where" and at > 0))
        for at, arg in enumerate(expr.args)
    )
    return replace(expr, args=tuple(args))


def _is_repeated_work(draft: Draft, owner: Node, expr: Expr) -> bool:
    columns = OPERATIONS[expr.op].columns
    if not columns or draft.type_of(expr).table:
        return False
    if len(expr.args) == columns:
        return True
    # A look-up in a parameter table costs no more than one with a key of its own in each row.
    column = draft.node(expr.args[0])
    return not column.shared or column.table == owner.table
