"""Guarding each formula against the optional values that it needs."""

from collections.abc import Mapping
from dataclasses import replace

from workbook_engine.errors import ModelError
from workbook_engine.graph.expr import apply, ref, walk
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.notation import uses
from workbook_engine.graph.operations import NOT_AVAILABLE, is_given, where
from workbook_engine.graph.operations.columns import count_missing
from workbook_engine.graph.validation import in_order


def guarded(declared: Mapping[str, Node]) -> dict[str, Node]:
    nodes: dict[str, Node] = {}
    for name, node in in_order(declared).items():
        nodes[name] = _guarded(node, nodes)
    return nodes


def _guarded(node: Node, nodes: Mapping[str, Node]) -> Node:
    """A result is not available where what it needs is not: never 0, never an error value."""
    if node.expr is None:
        return node
    handled = {part.args[0].value for part in walk(node.expr) if part.op == "is_given"}
    conditions = [
        count_missing(ref(name)) == 0 if whole else is_given(ref(name))
        for name, whole in dict.fromkeys(uses(node.expr))
        if nodes[name].optional and (whole or name not in handled)
    ]
    expr = node.expr
    if conditions and (node.role == "check" or node.text):
        raise ModelError(
            f"Node {node.name}: it uses an optional value. Say in a column of its own, "
            "with is_given(), what holds where that value is missing."
        )
    if conditions:
        needed = apply("and", *conditions) if len(conditions) > 1 else conditions[0]
        expr = where(needed, expr, NOT_AVAILABLE)
    return replace(node, expr=expr, optional=any(part is NOT_AVAILABLE for part in walk(expr)))
