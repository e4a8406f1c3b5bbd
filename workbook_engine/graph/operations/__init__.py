"""Every operation, each defined whole in one place, and the functions that models call."""

from workbook_engine.graph.operations.arithmetic import (
    clamp,
    exp,
    ln,
    maximum,
    minimum,
    polynomial,
)  # fmt: skip
from workbook_engine.graph.operations.columns import count, highest, lowest, mean, total
from workbook_engine.graph.operations.definition import OPERATIONS
from workbook_engine.graph.operations.logic import NOT_AVAILABLE, is_given, ratio, where
from workbook_engine.graph.operations.lookups import join, lookup, total_where

__all__ = [
    "NOT_AVAILABLE", "OPERATIONS", "clamp", "count", "exp", "highest", "is_given", "join", "ln",
    "lookup", "lowest", "maximum", "mean", "minimum", "polynomial", "ratio", "total",
    "total_where", "where",
]  # fmt: skip
