"""The graph read as intervals: what results do imprecise inputs allow?"""

from collections.abc import Callable, Mapping
from functools import reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from workbook_engine.errors import ModelError
from workbook_engine.graph.evaluation import as_array, compute
from workbook_engine.graph.expr import Expr, ref
from workbook_engine.scenario import Array


class Interval(NamedTuple):
    low: Array
    high: Array


_RISING = {"as_unit", "add", "exp", "ln", "minimum", "maximum", "and", "or"}
_RISING |= {"total", "count", "mean", "highest", "lowest"}
_EXTREME_AT_CORNERS = {"subtract", "negate", "multiply", "not"}
_EXTREME_AT_CORNERS |= {"less", "at_most", "greater", "at_least"}


def bound(expr: Expr, known: Mapping[str, Interval]) -> Interval:
    """An interval that holds every value the expression can take. Truth is 0 to 1 if unsure."""
    if expr.op == "ref":
        return known[str(expr.value)]
    if not expr.args:
        return Interval(as_array(expr.value), as_array(expr.value))
    args = [bound(arg, known) for arg in expr.args]
    if expr.op in _SPECIAL:
        return _SPECIAL[expr.op](*args)
    if expr.op in _EXTREME_AT_CORNERS:
        return _corners(expr.op, *args)
    exact = all(np.array_equal(*arg) for arg in args)
    keys_exact = expr.op in ("lookup", "total_where") and all(np.array_equal(*a) for a in args[1:])
    if expr.op in _RISING or exact or keys_exact or expr.op in ("is_given", "count_missing"):
        return Interval(*(_at(expr.op, *ends) for ends in zip(*args, strict=True)))
    raise ModelError(f"{expr.op} has no interval for imprecise arguments.")


def _at(op: str, *points: Array) -> Array:
    named = {str(position): point for position, point in enumerate(points)}
    return compute(Expr(op, tuple(map(ref, named))), named)


def _corners(op: str, *args: Interval) -> Interval:
    results = [_at(op, *corner) for corner in product(*args)]
    return Interval(reduce(np.minimum, results), reduce(np.maximum, results))


def _unbounded_where(mask: Array, interval: Interval) -> Interval:
    largest = np.sqrt(np.finfo(float).max)  # finite, so that a later product with 0 is 0
    return Interval(np.where(mask, -largest, interval.low), np.where(mask, largest, interval.high))


def _divide(top: Interval, bottom: Interval) -> Interval:
    spans_zero = (bottom.low <= 0) & (bottom.high >= 0)
    return _unbounded_where(spans_zero, _corners("divide", top, bottom))


def _power(base: Interval, exponent: Interval) -> Interval:
    return _unbounded_where(base.low <= 0, _corners("power", base, exponent))


def _abs(value: Interval) -> Interval:
    nearest = np.maximum(np.maximum(value.low, -value.high), 0)
    return Interval(nearest, np.maximum(-value.low, value.high))


def _equal(left: Interval, right: Interval) -> Interval:
    if left.low.dtype == object:
        return _corners("equal", left, right)
    surely = (left.low == right.high) & (left.high == right.low)
    possibly = (left.low <= right.high) & (left.high >= right.low)
    return Interval(surely.astype(float), possibly.astype(float))


def _where(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    lows = [np.where(truth == 1, then.low, otherwise.low) for truth in condition]
    highs = [np.where(truth == 1, then.high, otherwise.high) for truth in condition]
    return Interval(np.fmin(*lows), np.fmax(*highs))


_SPECIAL: dict[str, Callable[..., Interval]] = {
    "divide": _divide,
    "power": _power,
    "abs": _abs,
    "equal": _equal,
    "unequal": lambda left, right: _corners("not", _equal(left, right)),
    "where": _where,
}
