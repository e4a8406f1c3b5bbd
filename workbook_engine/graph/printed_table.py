"""A model's declaration of a table that it should reproduce."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypedDict

from workbook_engine.graph.expr import Expr


class Printing(TypedDict, total=False):
    sheet: str  # of a workbook, by its name, or with a range as in Fleet!A8:F32
    inputs: Mapping[str, Expr]  # by heading, where that is not the node's name
    results: Mapping[str, Expr]  # by heading; if given, only these are compared
    cells: Mapping[str, str]  # by node name: an address on the sheet, or a number as printed
    parameters: Mapping[str, object]  # as --set
    tables: Mapping[str, str | PathLike[str]]  # as --table; they too may hold printed results
    tolerance: float  # in place of one unit of the last printed digit


class PrintedTable(NamedTuple):
    model: str  # a variant has other formulas, so it makes no claim to its parent's tables
    title: str
    folder: Path
    file: Path
    options: Printing
