"""Why a formula has no answer."""

from collections.abc import Callable

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.wording import plain
from workbook_engine.graph.evaluation import compute
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations import OPERATIONS


def first_failure(
    graph: Graph, values_of: Callable[[str], Array], name: str, row: int
) -> tuple[Node, int, str]:
    """The node and row where a failure in one scenario starts, and its cause in words."""
    values = {each: values_of(each)[None, :] for each in graph.upstream([name])}

    def value(expr: Expr) -> float | str:
        found = compute(expr, values)[0].tolist()
        return found[row if found[1:] else 0]  # type: ignore[no-any-return]

    node = graph.nodes[name]
    expr = node.expr
    while expr is not None and (expr.args or expr.op == "ref"):
        if expr.op == "ref":
            used = graph.nodes[str(expr.value)]
            if used.optional and not used.working:
                break
            node, expr = used, used.expr
            continue
        operation = OPERATIONS[expr.op]
        singles = expr.args[operation.columns :]
        if expr.op == "previous":
            expr, row = (expr.args[0], row - 1) if row else (expr.args[1], 0)
        elif expr.op == "where" and _is_answer(value(expr.args[0])):
            expr = expr.args[1 if value(expr.args[0]) else 2]
        elif failing := [arg for arg in singles if not _is_answer(value(arg))]:
            expr = failing[0]
        elif operation.fails:
            return node, row, operation.fails.format(*(plain(value(arg)) for arg in singles))
        elif all(answers := list(map(_is_answer, compute(expr.args[0], values)[0]))):
            return node, row, "it overflows"
        else:  # in some row of a sum
            expr, row = expr.args[0], answers.index(False)
    return node, row, "it uses a value that is not given"


def _is_answer(value: float | str) -> bool:
    return isinstance(value, str) or bool(np.isfinite(value))
