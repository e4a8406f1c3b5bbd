"""The graph read as intervals: what results do imprecise inputs allow?"""

from collections.abc import Mapping

import numpy as np

from workbook_engine.graph.evaluation import as_array
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.operations import OPERATIONS
from workbook_engine.graph.operations.interval_rules import Interval


def bound(expr: Expr, known: Mapping[str, Interval]) -> Interval:
    """An interval that holds every value the expression can take. Truth is 0 to 1 if unsure."""
    if expr.op == "ref":
        return known[str(expr.value)]
    if not expr.args:
        return Interval(as_array(expr.value), as_array(expr.value))
    operation = OPERATIONS[expr.op]
    with np.errstate(all="ignore"):
        return operation.interval(operation.values, *(bound(arg, known) for arg in expr.args))
