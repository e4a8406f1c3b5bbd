"""Workbooks for an engine to open: no stored results that it could give back as its own."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from typing import Any

import xlsxwriter

from workbook_engine.excel.plan import Position
from workbook_engine.excel.writing.xlsx import write_constant

_STORED_RESULT = re.compile(rb"</f><v>[^<]*</v>")


def bare_xlsx(sheets: Mapping[str, Sequence[Mapping[Position, Any]]]) -> bytes:
    """Of each sheet, its formulas and its constants, and nothing else."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as workbook:
        plain = workbook.add_format()
        for name, (formulas, constants) in sheets.items():
            sheet = workbook.add_worksheet(name)
            for (row, column), formula in formulas.items():
                sheet.write_formula(row - 1, column - 1, formula)
            for (row, column), value in constants.items():
                write_constant(sheet, row - 1, column - 1, value, plain)
    return buffer.getvalue()


def without_results(xlsx: bytes) -> bytes:
    """For a file that XlsxWriter wrote."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(xlsx)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            new.writestr(name, _STORED_RESULT.sub(b"</f>", old.read(name)))
    return buffer.getvalue()
