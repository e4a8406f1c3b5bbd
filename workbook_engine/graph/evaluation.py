"""The graph read as NumPy values.

Every value has two axes, scenario and row, either of which may have length 1. Truth is 1 or 0.
NaN stands where a spreadsheet would show an error or "n/a", and spreads as an error does.
"""

from collections.abc import Collection, Mapping

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.operations import OPERATIONS

Values = dict[str, Array]


def evaluate(
    graph: Graph, given: Mapping[str, Array], only: Collection[str] | None = None
) -> Values:
    """Every node's value, or just the nodes in `only`. A given value overrides a formula."""
    values = dict(given)
    with np.errstate(all="ignore"):
        for name, node in graph.nodes.items():
            if node.expr is None or name in values or (only is not None and name not in only):
                continue
            value = _compute(node.expr, values)
            if node.table and value.shape[1] == 1:
                rows = next(given[c.name] for c in graph.given if c.table == node.table).shape[1]
                value = np.broadcast_to(value, (value.shape[0], rows))
            values[name] = value
    return values


def compute(expr: Expr, values: Mapping[str, Array]) -> Array:
    with np.errstate(all="ignore"):
        return _compute(expr, values)


def as_array(value: object) -> Array:
    """One value, or one column, with both axes. None becomes NaN."""
    flat = list(value) if isinstance(value, tuple | list | np.ndarray) else [value]
    is_text = any(isinstance(item, str) for item in flat)
    return np.array([flat], dtype=object if is_text else float)


def _compute(expr: Expr, values: Mapping[str, Array]) -> Array:
    if expr.op == "ref":
        return values[str(expr.value)]
    if not expr.args:
        return as_array(expr.value)
    return OPERATIONS[expr.op].values(*(_compute(arg, values) for arg in expr.args))
