"""From an xlsx workbook to rows of cells."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing
from decimal import Decimal
from pathlib import Path
from typing import Any

from workbook_engine.basics.archives import require_sound_xlsx
from workbook_engine.errors import InputError
from workbook_engine.tables import limits
from workbook_engine.tables.cells import Record, StoredNumber, UncalculatedFormula

_Formulas = dict[tuple[str, int, int], list[str]]  # (sheet, row, column) to the cell's row


def read_sheets(path: Path) -> dict[str, list[Record]]:
    """The rows of each worksheet that are not blank."""
    require_sound_xlsx(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            sheets, formulas = _read_constants(path)
            if formulas:
                _fill_in_results(path, formulas)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{path.name}: this workbook is damaged, or not in xlsx form "
            f"({type(error).__name__}). Open it in a spreadsheet and save it as .xlsx."
        ) from None
    return {
        title: [record for record in records if any(map(str.strip, record[1]))]
        for title, records in sheets.items()
    }


def _rows(path: Path, *, results: bool) -> Iterator[tuple[str, int, tuple[Any, ...]]]:
    import openpyxl

    cells = 0
    # An open file, because openpyxl would judge a path by its suffix.
    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=results)) as book,
    ):
        sheet: Any
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs declare too small a range
            for number, row in enumerate(sheet.iter_rows(), 1):
                cells += len(row) or 1
                if cells > limits.MAX_SHEET_CELLS:
                    raise InputError(
                        f"{path.name}: it has more than the limit of "
                        f"{limits.MAX_SHEET_CELLS:,} cells. Save the table as CSV."
                    )
                if row:
                    yield sheet.title, number, row


def _read_constants(path: Path) -> tuple[dict[str, list[Record]], _Formulas]:
    sheets: dict[str, list[Record]] = {}
    formulas: _Formulas = {}
    for title, number, row in _rows(path, results=False):
        cells = [UncalculatedFormula("=") if c.data_type == "f" else _text(c) for c in row]
        sheets.setdefault(title, []).append((number, cells))
        for column, cell in enumerate(cells):
            if isinstance(cell, UncalculatedFormula):
                formulas[title, number, column] = cells
    return sheets, formulas


def _fill_in_results(path: Path, formulas: _Formulas) -> None:
    results = {
        (title, number, column): _text(cell)
        for title, number, row in _rows(path, results=True)
        for column, cell in enumerate(row)
        # An empty result is a real one only where it is marked as text.
        if (title, number, column) in formulas
        and (cell.value is not None or cell.data_type == "str")
    }
    # Libraries that cannot calculate store 0 for every formula, and ask for a recalculation.
    if set(results.values()) <= {"0"} and _asks_for_recalculation(path):
        return
    for (title, number, column), text in results.items():
        formulas[title, number, column][column] = text


def _asks_for_recalculation(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return StoredNumber(f"{Decimal(repr(value)).scaleb(2):f}%")
        return StoredNumber(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.datetime) and value.date() == datetime.date(1900, 1, 1):
        value = datetime.timedelta(days=1, hours=value.hour, minutes=value.minute)  # 24:00
    if isinstance(value, datetime.time):
        value = datetime.timedelta(hours=value.hour, minutes=value.minute, seconds=value.second)
    if isinstance(value, datetime.timedelta):
        # To the minute, since a filled-down series of times drifts by fractions of a second.
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours:02}:{minutes:02}"
    return str(value)
