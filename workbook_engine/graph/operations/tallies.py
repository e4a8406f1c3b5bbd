"""Counts of what only an edit in a spreadsheet can do to an input. Readers refuse all of it."""

from collections.abc import Sequence

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.operations.definition import Operation
from workbook_engine.graph.operations.interval_rules import exact_from
from workbook_engine.graph.operations.text_rules import Text, pattern
from workbook_engine.graph.operations.unit_rules import Type

LONGEST_RUN = 48  # so that the sum of its powers of two has at most 15 digits


def _none(entries: Array) -> Array:
    return np.zeros((len(entries), 1))


def _rows(column: Array) -> Array:
    return np.full((1, 1), float(column.shape[1]))


def _broken_run(keys: Array, first: Array, count: Array) -> Array:
    run = first + np.arange(count.item())
    whole = keys.shape[1] == run.size and (np.sort(keys) == run).all(axis=1, keepdims=True)
    return np.where(np.atleast_2d(whole), 0.0, 1.0)


def _broken_run_text(_: Expr, args: Sequence[Text], whole: bool) -> Text:
    """n powers of two add up to 2^n − 1 only if they are 2^0 to 2^(n − 1), each once."""
    keys, first, count = (arg.text for arg in args)
    steps = keys if first == "0" else f"({keys}-{args[1].within(4)})"
    return Text(f"IF(AND(ROWS({keys})={count},SUMPRODUCT(2^{steps})=2^{count}-1),0,1)")


def _count(*_: object) -> Type:
    return Type()


_TEXTS = pattern("(COUNTA({0})-COUNT({0}))")
text_in_cell = Operation("text_in_cell", _none, _TEXTS, exact_from(1), _count)
texts_in_column = Operation("texts_in_column", _none, _TEXTS, exact_from(1), _count, columns=1)
count_rows = Operation("count_rows", _rows, pattern("ROWS({0})"), exact_from(1), _count, columns=1)
broken_run = Operation(
    "broken_run", _broken_run, _broken_run_text, exact_from(0), _count, columns=1
)
