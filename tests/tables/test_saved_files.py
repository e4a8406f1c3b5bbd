"""The same table as other programs save it, and files that are no table at all."""

import datetime
import gzip
import zipfile

import pytest
import xlsxwriter
from samples import (
    PLAIN_HEADER,
    assert_same,
    lines,
    long,
    plain,
    plain_rows,
    save_xlsx,
    web,
)

from workbook_engine.emfac.inventories import read_inventories
from workbook_engine.errors import InputError
from workbook_engine.tables.files import input_files

SAVED = {
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252") + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r"),
    "stray byte": lambda text: b"caf\xe9\n" + text.encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "tabs": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "title": lambda text: f"Our trips, by hour and area\n\n{text}\nSource: our own\n",
    "blank rows": lambda text: text.replace("\n", "\n,,,\n\n"),
    "blank columns": lambda text: lines(*(f",{line},," for line in text.splitlines())),
    "spaces": lambda text: text.replace(",", " , "),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize(
    "table",
    [plain(area="La Cañada"), long(area="La Cañada"), web("tons/day").replace('"', "")],
    ids=["plain", "desktop", "web"],
)
def test_saved_text(folder, table, save):
    assert_same(folder.one(save(table)), folder.one(table))


def test_headings_in_any_case_spacing_and_order(folder):
    header = PLAIN_HEADER.replace("_", " ").title()
    rows = [",".join(reversed(row.split(","))) for row in (header, *plain_rows())]
    assert_same(folder.one(lines(*rows)), folder.one(plain()))


def sheet_rows():
    rows = [row.split(",") for row in plain_rows()]
    return [PLAIN_HEADER.split(","), *([r[0], 2004.0, r[2], *map(float, r[3:])] for r in rows)]


def test_workbook_with_units_times_and_text_numbers(folder):
    rows = sheet_rows()
    for hour, row in enumerate(rows[1:]):
        row[3], row[5], row[8] = datetime.time(hour), "1.234.567", "7,5"
    rows.insert(1, [None, None, None, "h", "°F", None, "kmi/h", "#/h", "kgal/h", *["ton/h"] * 4])
    help_rows = [["hour", "0 to 23"], ["diurnal", "ton/h"]]
    path = save_xlsx(folder.path / "named.csv", Help=help_rows, Input=[["Title"], [], *rows])
    assert_same(folder.one(path), folder.one(plain()))


def test_workbook_fault_names_the_cell(folder):
    rows = sheet_rows()
    rows[4][9] = "#DIV/0!"
    path = save_xlsx(folder.path / "in.xlsx", Input=rows)
    assert "in.xlsx, sheet Input, cell J5: diurnal is '#DIV/0!'" in folder.refusal(path)


def with_formula(path, **result):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(sheet_rows()):
            sheet.write_row(number, 0, row)
        sheet.write_formula("K2", "=1/4", **result)
    return path


def test_formulas_need_stored_results(folder):
    rows = sheet_rows()
    rows[1][10] = "=1/4"
    nothing_stored = save_xlsx(folder.path / "a.xlsx", Input=rows)
    zero_stored = with_formula(folder.path / "b.xlsx")
    for path in (nothing_stored, zero_stored):
        assert "cell K2: hot_soak is a formula with no stored result" in folder.refusal(path)
    calculated = with_formula(folder.path / "c.xlsx", value=0.25)
    assert_same(folder.one(calculated), folder.one(plain()))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"Dear all,\nsee the attachment.\n", "no heading row"),
        (gzip.compress(plain().encode())[:-20], "damaged or cut short"),
        (plain().encode("utf-16")[:-1], "cut short"),
        (plain()[:-12].encode(), "line 25: this row has 11 fields"),
        (b"PK\x03\x04" + b"x" * 50, "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + b"x" * 50, "damaged or cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_files_that_are_no_table(folder, content, message):
    assert message in folder.refusal(content)


def test_damaged_workbook(folder):
    with zipfile.ZipFile(folder.path / "in.xlsx", "w") as archive:
        archive.writestr("xl/workbook.xml", "<")
    assert "workbook is damaged" in folder.refusal(folder.path / "in.xlsx")


def test_missing_file(folder):
    assert "no such file" in folder.refusal(folder.path / "absent.csv")


def test_folder(folder):
    second, first = folder.write(long(), "b.CSV"), folder.write(plain(), "a.txt")
    degrees = folder.write(lines("hour,temp_f", *(f"{hour},70" for hour in range(24))), "t.csv")
    for name in ("notes.md", ".hidden.csv", "~$open.xlsx"):
        folder.write("x", name)
    assert input_files([folder.path]) == [first, second, degrees]
    reading = read_inventories([folder.path], temperatures=str(degrees))
    assert [file.name for file in reading.files] == ["a.txt", "b.CSV", "t.csv"]
    assert "notes.md: in a folder, but not read." in reading.notes
    assert folder.path.name not in repr(reading)


def test_empty_folder(tmp_path):
    with pytest.raises(InputError, match="this folder holds no"):
        input_files([tmp_path])
