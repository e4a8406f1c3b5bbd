"""The rows of a weather file that are its series, apart from what stands around them."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain

from workbook_engine.basics.wording import listed
from workbook_engine.emfac.days import TEMPERATURE
from workbook_engine.emfac.weather.files import air
from workbook_engine.emfac.weather.files.timestamps import (
    split_stamp,
)
from workbook_engine.emfac.weather.files.zones import is_epw
from workbook_engine.errors import InputError
from workbook_engine.tables import limits
from workbook_engine.tables.cells import quoted, tidy
from workbook_engine.tables.hours import HOURS
from workbook_engine.tables.numbers import is_number
from workbook_engine.tables.table import Rows, Table
from workbook_engine.tables.text import split_block

_SUMMARY = re.compile(r"(?i)\b((sub)?tot(al)?|sum|avg|average|mean|(min|max)(imum)?)s?\b")


def series_rows(table: Table, columns: Mapping[str, int]) -> Rows:
    _require_no_readings_above(table)
    rows = _first_table_rows(table, columns)
    _drop_summaries(rows)
    return rows


def _require_no_readings_above(table: Table) -> None:
    """Opening lines may hold figures, such as a latitude, but not a time with its reading."""
    for line in () if is_epw(table) else table.preamble:
        cells = line.split(", ")
        numbers = sum(map(is_number, cells))
        dates = sum(bool(split_stamp(cell)) for cell in cells if not is_number(cell))
        if dates and numbers and 2 * (dates + numbers) > len(cells):
            raise InputError(
                f"{table.place(table.heading_line)}: the headings come after a reading, "
                f"{quoted(line)}. Keep one table, with its headings on top."
            )


def _first_table_rows(table: Table, columns: Mapping[str, int]) -> Rows:
    """Up to any other table: Open-Meteo puts its daily figures under its hourly ones."""
    rows = table.rows([], columns)
    opening = "".join(table.preamble[:1]).partition(", ")[0]
    later = (split_block(block, table.delimiter or "", table.name) for block in table.later_blocks)
    for records in chain([table.first_chunk], later):
        for line, cells in records:
            if opening and cells[0] == opening and len(cells) != len(table.headings):
                raise InputError(
                    f"{table.place(line)}: a second download starts here. If its place and time "
                    "zone are those of the first, remove its opening lines."
                )
        other = (at for at, (_, cells) in enumerate(records) if _heads_another(table, cells))
        end = next(other, None)
        more = table.rows(records[:end], columns)
        rows.lines += more.lines
        for name, cells in more.cells.items():
            rows.cells[name] += cells
        if len(rows.lines) > limits.MAX_TABLE_ROWS:
            raise InputError(
                f"{table.name}: it has more than the limit of {limits.MAX_TABLE_ROWS:,} readings. "
                "Download fewer years, or one reading an hour."
            )
        if end is not None:
            place = table.place(records[end][0])
            if len(rows.lines) < HOURS or any(map(air.is_air, records[end][1])):
                raise InputError(f"{place}: a second table starts here. Keep one, of hourly data.")
            table.notes.append(f"{place}: the table that starts here was not read.")
            break
    return rows


def _heads_another(table: Table, cells: Sequence[str]) -> bool:
    return (
        bool(cells[0])
        and cells[0] == table.headings[0]
        and list(map(tidy, cells)) != table.headings
    )


def _drop_summaries(rows: Rows) -> None:
    """Rows such as `Average`, and those that have neither a time nor a reading."""
    when = next(rows.texts(name) for name in ("stamp", "date", "clock") if name in rows.cells)
    labels = {text for text in set(when) if _SUMMARY.search(text)}
    readings = rows.cells[TEMPERATURE.name]
    found = [
        at for at, text in enumerate(when) if text in labels or not text + readings[at].strip()
    ]
    if found:
        table, lines = rows.table, listed(str(rows.lines[at]) for at in found)
        table.notes.append(f"{table.name}: left out, as no readings: {table.row_word} {lines}.")
        rows.drop(set(found))
    if not rows.lines:
        raise InputError(f"{rows.table.name}: it holds no readings. Download hourly data.")
