"""Sums, extremes and counts down a column."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from workbook_engine.graph.expr import Expr
from workbook_engine.graph.mistakes import explains_misuse
from workbook_engine.graph.nodes import Table
from workbook_engine.graph.operations.arithmetic import SAME_UNIT
from workbook_engine.graph.operations.definition import Operation
from workbook_engine.graph.operations.interval_rules import Compute, exact_from, rising
from workbook_engine.graph.operations.text_rules import Text, function, pattern
from workbook_engine.graph.operations.unit_rules import Type, require
from workbook_engine.graph.units import ONE, parse_unit

_sum = partial(np.sum, axis=1, keepdims=True, dtype=float)


def summed_unit(_: Expr, args: Sequence[Type], tables: Mapping[str, Table]) -> Type:
    require("number", args[:1])
    return Type(unit=(args[0].unit or ONE) * parse_unit(tables[args[0].table or ""].step))


def _sum_text(expr: Expr, args: Sequence[Text], whole: bool) -> Text:
    return function("SUM" if expr.args[0].op == "ref" else "SUMPRODUCT")(expr, args, whole)


def _counted(expr: Expr, args: Sequence[Type], _: object) -> Type:
    require("condition" if expr.op == "count" else "number", args[:1])
    return Type()


def _statistic(name: str, values: Compute, text: str) -> Operation:
    down_rows = partial(values, axis=1, keepdims=True)
    return Operation(name, down_rows, function(text), rising, SAME_UNIT, columns=1)


def _tally(name: str, holds: Compute, text: str) -> Operation:
    interval, unit = exact_from(0) if name != "count_missing" else rising, _counted
    return Operation(name, lambda *args: _sum(holds(*args)), pattern(text), interval, unit, 1)


_TOTAL = Operation("total", _sum, _sum_text, rising, summed_unit, columns=1)
_COUNT = Operation("count", _sum, pattern("SUMPRODUCT(1*({0}))"), rising, _counted, columns=1)
_MEAN = _statistic("mean", np.mean, "AVERAGE")
_HIGHEST = _statistic("highest", np.max, "MAX")
_LOWEST = _statistic("lowest", np.min, "MIN")
count_missing = _tally("count_missing", np.isnan, "(ROWS({0})-COUNT({0}))")
count_below = _tally("count_below", np.less, 'COUNTIF({0},"<"&{1})')
count_above = _tally("count_above", np.greater, 'COUNTIF({0},">"&{1})')


@explains_misuse
def total(values: Expr) -> Expr:
    """The sum down a column, or of a formula on columns."""
    return _TOTAL(values)


@explains_misuse
def count(condition: Expr) -> Expr:
    """The number of rows in which a condition holds."""
    return _COUNT(condition)


@explains_misuse
def mean(column: Expr) -> Expr:
    return _MEAN(column)


@explains_misuse
def highest(column: Expr) -> Expr:
    return _HIGHEST(column)


@explains_misuse
def lowest(column: Expr) -> Expr:
    return _LOWEST(column)
