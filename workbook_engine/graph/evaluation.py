"""The graph read as NumPy values.

Every value has two axes, scenario and row, either of which may have length 1. Truth is 1 or 0.
NaN stands where a spreadsheet would show an error or "n/a", and spreads as an error does.
"""

from collections.abc import Callable, Collection, Mapping
from functools import reduce

import numpy as np

from workbook_engine.graph.expr import Expr
from workbook_engine.graph.graph import Graph
from workbook_engine.scenario import Array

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
    return _OPERATIONS[expr.op](*(_compute(arg, values) for arg in expr.args))


def _finite(operation: Callable[..., Array]) -> Callable[..., Array]:
    """Infinity is an error in a spreadsheet; left alone, a later MIN could hide it."""

    def checked(*args: Array) -> Array:
        result = operation(*args)
        return np.where(np.isinf(result), np.nan, result)

    return checked


def _power(base: Array, exponent: Array) -> Array:
    undefined = ((base == 0) & (exponent == 0)) | np.isnan(base + exponent)
    return np.where(undefined, np.nan, base**exponent)


def _codes(*arrays: Array) -> list[Array]:
    """Whole numbers that are equal where a spreadsheet finds the values equal: case is ignored."""
    flat = np.concatenate([array.ravel() for array in arrays])
    if flat.dtype == object:
        flat = np.array([str(item).lower() for item in flat])
    codes = np.unique(flat, return_inverse=True)[1]
    pieces = np.split(codes, np.cumsum([array.size for array in arrays])[:-1])
    return [piece.reshape(array.shape) for piece, array in zip(pieces, arrays, strict=True)]


def _comparison(compare: Callable[[Array, Array], Array]) -> Callable[[Array, Array], Array]:
    def compared(left: Array, right: Array) -> Array:
        if left.dtype == object or right.dtype == object:
            return compare(*_codes(left, right)).astype(float)
        return np.where(np.isnan(left) | np.isnan(right), np.nan, compare(left, right))

    return compared


def _where(condition: Array, then: Array, otherwise: Array) -> Array:
    return np.where(np.isnan(condition), np.nan, np.where(condition == 1, then, otherwise))


def _by_key(column: Array, keys: Array, key: Array, *, add: bool) -> Array:
    """For each key, the column's sum over the matching rows, or its first matching value."""
    key_codes, wanted = _codes(keys, key)
    scenarios = max(len(column), len(keys), len(key))
    shape = (scenarios, int(max(key_codes.max(), wanted.max())) + 1)
    scenario = np.arange(scenarios)[:, None]
    if add:
        answers = np.zeros(shape)
        np.add.at(answers, (scenario, key_codes), column)
    else:
        answers = np.full(shape, np.nan, dtype=column.dtype)
        for row in reversed(range(keys.shape[1])):
            answers[scenario[:, 0], key_codes[:, row]] = column[:, row]
    return answers[scenario, wanted]


def _lookup(column: Array, keys: Array, key: Array) -> Array:
    """A key that a spreadsheet would read as a pattern has no answer."""
    found = _by_key(column, keys, key, add=False)
    if key.dtype != object:
        return found
    return np.where(
        np.vectorize(lambda text: bool(set(str(text)) & set("*?~")))(key), np.nan, found
    )


def _down_rows(operation: Callable[..., Array]) -> Callable[[Array], Array]:
    return lambda column: operation(column, axis=1, keepdims=True)


_sum = _down_rows(np.sum)

_OPERATIONS: dict[str, Callable[..., Array]] = {
    "as_unit": lambda value: value,
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": _finite(np.divide),
    "power": _finite(_power),
    "negate": np.negative,
    "abs": np.abs,
    "exp": _finite(np.exp),
    "ln": _finite(np.log),
    "minimum": lambda *args: reduce(np.minimum, args),
    "maximum": lambda *args: reduce(np.maximum, args),
    "less": _comparison(np.less),
    "at_most": _comparison(np.less_equal),
    "greater": _comparison(np.greater),
    "at_least": _comparison(np.greater_equal),
    "equal": _comparison(np.equal),
    "unequal": _comparison(np.not_equal),
    "and": lambda *args: reduce(np.minimum, args),
    "or": lambda *args: reduce(np.maximum, args),
    "not": lambda truth: 1 - truth,
    "where": _where,
    "concatenate": np.frompyfunc("{}{}".format, 2, 1),
    "is_given": lambda value: np.isfinite(value).astype(float),
    "count_given": lambda *cells: reduce(np.add, (np.isfinite(cell) * 1.0 for cell in cells)),
    "total": _sum,
    "count": _sum,
    "mean": _down_rows(np.mean),
    "highest": _down_rows(np.max),
    "lowest": _down_rows(np.min),
    "count_missing": lambda column: _sum(np.isnan(column).astype(float)),
    "count_below": lambda column, limit: _sum((column < limit).astype(float)),
    "count_above": lambda column, limit: _sum((column > limit).astype(float)),
    "total_where": lambda *args: _by_key(*args, add=True),
    "lookup": _lookup,
}
