"""Reading a workbook back: each cell's formula and stored result, in one pass."""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import openpyxl
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from workbook_engine.basics.archives import require_sound_xlsx
from workbook_engine.errors import InputError
from workbook_engine.excel.plan import Position, Value


class Content(NamedTuple):
    value: Value  # of a formula: its stored result
    formula: str | None = None


EMPTY = Content(None)


@dataclass
class Sheet:
    name: str
    cells: dict[Position, Content] = field(default_factory=dict)
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    names: dict[str, str] = field(default_factory=dict)  # defined for this sheet alone


@dataclass
class Book:
    path: Path
    sheets: dict[str, Sheet]
    names: dict[str, str]  # in lower case
    properties: dict[str, str]
    manual_calculation: bool
    precision_as_displayed: bool
    external_links: list[str]


class _FormulaAndResultParser(WorkSheetParser):
    """openpyxl gives formulas or results, and reading twice takes twice as long."""

    def parse_cell(self, element: Any) -> Any:
        cell: dict[str, Any] = dict(super().parse_cell(element))
        value, formula = cell["value"], None
        if element.find(FORMULA_TAG) is not None:
            parsed: Any = self.parse_formula(element)  # type: ignore[no-untyped-call]
            formula = parsed if isinstance(parsed, str) else getattr(parsed, "text", "=TABLE()")
        if type(value) is int:
            value = float(value)
        elif not isinstance(value, float | str | bool | None):
            value = str(value)
        return (cell["row"], cell["column"]), Content(value, formula)


def read_book(path: Path) -> Book:
    require_sound_xlsx(path)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that only saving would lose
            workbook: Any = openpyxl.load_workbook(file, read_only=True, data_only=True)
            calculation = workbook.calculation
            return Book(
                path,
                {sheet.title: _read_sheet(sheet) for sheet in workbook.worksheets},
                _names(workbook),
                {entry.name: str(entry.value) for entry in workbook.custom_doc_props},
                getattr(calculation, "calcMode", None) == "manual",
                getattr(calculation, "fullPrecision", None) is False,
                [getattr(link.file_link, "Target", "?") for link in workbook._external_links],
            )
    except Exception as error:  # a damaged part can raise nearly anything inside openpyxl
        raise InputError(f"{path}: this workbook is damaged ({error}). Get a whole copy.") from None


def _read_sheet(source: Any) -> Sheet:
    sheet = Sheet(source.title, hidden=source.sheet_state != "visible", names=_names(source))
    with source._get_source() as xml:
        parser: Any = _FormulaAndResultParser(xml, source._shared_strings, data_only=True)
        for _, cells in parser.parse():
            sheet.cells.update(cell for cell in cells if cell[1] != EMPTY)
    for row, layout in parser.row_dimensions.items():
        if _out_of_sight(layout, "ht"):
            sheet.hidden_rows.add(int(row))
    for layout in parser.column_dimensions.values():
        if _out_of_sight(layout, "width"):
            last = min(int(layout["max"]), 2**14)
            sheet.hidden_columns.update(range(int(layout["min"]), last + 1))
    return sheet


def _out_of_sight(layout: dict[str, str], size: str) -> bool:
    return layout.get("hidden") in ("1", "true") or float(layout.get(size, 1)) < 0.5


def _names(owner: Any) -> dict[str, str]:
    return {name.lower(): entry.attr_text or "" for name, entry in owner.defined_names.items()}
