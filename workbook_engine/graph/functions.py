"""The functions that a model's formulas may use."""

from collections.abc import Sequence

from workbook_engine.graph.expr import Expr, Operand, apply, as_expr

NOT_AVAILABLE = Expr("not_available")


def where(condition: Expr, then: Operand, otherwise: Operand) -> Expr:
    return apply("where", condition, then, otherwise)


def minimum(first: Operand, *others: Operand) -> Expr:
    return apply("minimum", first, *others)


def maximum(first: Operand, *others: Operand) -> Expr:
    return apply("maximum", first, *others)


def clamp(value: Operand, low: Operand, high: Operand) -> Expr:
    return minimum(maximum(value, low), high)


def exp(value: Operand) -> Expr:
    return apply("exp", value)


def ln(value: Operand) -> Expr:
    return apply("ln", value)


def polynomial(variable: Expr, coefficients: Sequence[Operand]) -> Expr:
    """c0 + c1·x + c2·x² + ..., in Horner's form."""
    first, *rest = coefficients
    return as_expr(first) + variable * polynomial(variable, rest) if rest else as_expr(first)


def ratio(top: Expr, bottom: Expr, if_zero: Operand) -> Expr:
    """top / bottom, with a stated answer where bottom is zero."""
    return where(bottom == 0, if_zero, top / bottom)


def total(values: Expr) -> Expr:
    """The sum down a column, or of plain arithmetic on columns."""
    return apply("total", values)


def mean(column: Expr) -> Expr:
    return apply("mean", column)


def highest(column: Expr) -> Expr:
    return apply("highest", column)


def lowest(column: Expr) -> Expr:
    return apply("lowest", column)


def count(condition: Expr) -> Expr:
    """The number of rows in which a condition holds."""
    return apply("count", condition)


def total_where(column: Expr, keys: Expr, key: Operand) -> Expr:
    """The sum of `column` over the rows whose `keys` equal `key`."""
    return apply("total_where", column, keys, key)


def lookup(column: Expr, keys: Expr, key: Operand) -> Expr:
    """`column` in the first row whose `keys` equals `key`.

    No such row is an error. So is a key with *, ? or ~, which spreadsheets take for a pattern.
    """
    return apply("lookup", column, keys, key)


def join(first: Operand, *others: Operand) -> Expr:
    """Texts joined by slashes: one key made of several."""
    joined = as_expr(first)
    for other in others:
        joined = apply("concatenate", apply("concatenate", joined, "/"), other)
    return joined


def is_given(node: Expr) -> Expr:
    """Whether an optional input, or a result that needs one, is there."""
    return apply("is_given", node)
