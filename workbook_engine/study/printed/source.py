"""Finding a printed table in its file: a CSV, a sheet, or a range or cell of a sheet."""

import re
from collections.abc import Collection
from pathlib import Path

from workbook_engine.basics.wording import listed
from workbook_engine.errors import InputError
from workbook_engine.graph.graph import column_number
from workbook_engine.tables.cells import Record, UncalculatedFormula
from workbook_engine.tables.files import Source
from workbook_engine.tables.heading_row import open_tables
from workbook_engine.tables.sheets import read_sheets
from workbook_engine.tables.table import Table

_CELL = r"\$?([A-Z]{1,3})\$?(\d+)"
_RANGE = re.compile(rf"(.+)!{_CELL}:{_CELL}")
ADDRESS = re.compile(rf"(?:(.+)!)?{_CELL}")


def find_table(source: Source, headings: Collection[str], sheet: str) -> Table:
    """The table that `sheet` names, or else the one with most of these headings."""
    if area := _RANGE.fullmatch(sheet):
        return _in_range(source.path, area)
    if sheet:
        _rows_of(source.path, sheet)
    tables = open_tables(source, headings, f"some of the headings {listed(headings)}")
    named = [each for each in tables if not sheet or sheet_of(each) == _unquoted(sheet)]
    found = [sum(map(table.has, headings)) for table in named]
    best = [table for table, count in zip(named, found, strict=True) if count == max(found)]
    if len(best) != 1:
        problem = f"{listed(map(sheet_of, best))} fit alike" if best else f"{sheet} does not fit"
        raise InputError(
            f"{source.path.name}: {problem} the model's headings. Name the table's sheet or "
            'range, as in sheet="Fleet!A8:F32".'
        )
    return best[0]


def sheet_of(table: Table) -> str:
    return table.name.partition(", sheet ")[2]


def cell_at(path: Path, address: re.Match[str], usual_sheet: str) -> tuple[str, str]:
    """A cell's content, and its place for a message."""
    sheet = _unquoted(address[1] or usual_sheet)
    place = f"{path.name}, sheet {sheet}, cell {address[2]}{address[3]}"
    row, column = dict(_rows_of(path, sheet)).get(int(address[3]), ()), column_number(address[2])
    cell = row[column - 1] if column <= len(row) else ""
    if isinstance(cell, UncalculatedFormula) or not cell.strip():
        raise InputError(f"{place}: it is empty, or a formula with no stored result.")
    return cell, place


def _in_range(path: Path, area: re.Match[str]) -> Table:
    sheet, left, top, right, bottom = area.groups()
    skipped = column_number(left) - 1  # kept as blanks, so that messages name the true cell
    records: list[Record] = [
        (row, [*[""] * skipped, *inside])
        for row, cells in _rows_of(path, sheet)
        if int(top) <= row <= int(bottom) and any(inside := cells[skipped : column_number(right)])
    ]
    if not records:
        raise InputError(f"{path.name}: {area[0]} is empty.")
    return Table(f"{path.name}, sheet {_unquoted(sheet)}", (), records)


def _rows_of(path: Path, sheet: str) -> list[Record]:
    sheets = read_sheets(path)
    if _unquoted(sheet) not in sheets:
        raise InputError(f"{path.name}: it has no sheet {sheet}. It has: {listed(sheets)}.")
    return sheets[_unquoted(sheet)]


def _unquoted(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if re.fullmatch("'.+'", sheet) else sheet
