"""Sharing must never make ironcalc calculate anything but what a cell holds."""

import zipfile

import ironcalc
import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st
from support import SHEET_PART

from workbook_engine.excel.recalculation.engines import LiveBook
from workbook_engine.excel.recalculation.shared_formulas import with_shared_formulas

TERMS = st.sampled_from([
    "A{row}", "A2", "A3", "a2", "A{row}0", "$A$2", "A$2", "$A2", "$A{row}", "2", "{row}",
    "SUM($A$1:$A$3)", "SUM(A1:A{row})", "SUM(7:7)", "Sheet!A2", 'LEN("A{row}")', "LOG10(A{row})",
])  # fmt: skip
FORMULAS = st.lists(TERMS, min_size=1, max_size=2).map("+".join)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(usual=FORMULAS, odd=FORMULAS)
def test_results_are_those_of_the_file_as_it_is(tmp_path_factory, usual, odd):
    path = tmp_path_factory.mktemp("sharing") / "book.xlsx"
    book = openpyxl.Workbook()
    for row in range(1, 51):
        book.active.cell(row, 1, row**2)
    for row, formula in enumerate([usual, usual, odd, usual, odd], start=1):
        book.active.cell(row, 2, "=" + formula.format(row=row))
    book.save(path)
    plain, shared = ironcalc.load_from_xlsx(str(path)), LiveBook(path)
    plain.evaluate()
    for row in range(1, 6):
        assert shared.value("Sheet", (row, 2)) == plain.get_cell_value(0, row, 2)


def test_most_of_a_scenario_s_formulas_are_shared(south_coast_book):
    with zipfile.ZipFile(south_coast_book) as book:
        sheet = book.read(SHEET_PART)
    assert b"shared" not in sheet
    assert with_shared_formulas(sheet).count(b"</f>") < sheet.count(b"</f>") / 4
