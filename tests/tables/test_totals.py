"""Totals in the tables of any model."""

import pytest
from samples import lines

from workbook_engine.tables.fields import Field, read_table

FIELDS = (Field("plant", text=True), Field("tons"), Field("rate", required=False))
ROWS = ("North,12.25,0.3", "South,7.125,0.8", "Total Petroleum,3.5,0.3", "East,40.875,0.5")


def read(folder, *rows, header="plant,tons,rate", fields=FIELDS, **options):
    return read_table(folder.write(lines(header, *rows)), fields, **options)


@pytest.mark.parametrize(
    "row",
    [
        *("All plants,63.75,0.475", "Gesamtergebnis,63.75,", "Company,63.75,1.9", ",63.75,"),
        *("North and South,19.375,1.1", "Coast total,53.125,0.4", "South Total,7.125,0.8"),
        "Plant total,64,2",
    ],
)
@pytest.mark.parametrize("at", [0, 2, 4])
def test_a_total_is_left_out(folder, row, at):
    data = read(folder, *ROWS[:at], row, *ROWS[at:])
    assert data.columns["tons"].tolist() == [12.25, 7.125, 3.5, 40.875]
    assert f"in.csv: left out as totals: line {at + 2}." in data.notes


def test_rows_that_add_up_by_chance_are_kept(folder):
    assert len(read(folder, "a,1,1", "b,2,2", "c,3,3", "All other,2,2", "e,5,9").places) == 5


def test_a_doubtful_row_is_kept_and_pointed_out(folder):
    assert "line 4: kept, though it is the sum" in read(folder, "a,1,1", "b,2,2", "c,3,3").notes[0]
    assert "'North total' was kept" in read(folder, *ROWS, "North total,9,9").notes[0]


@pytest.mark.parametrize(
    ("header", "rows"),
    [("who,tons", ["a,1,", "b,2,", "Total,3,"]), ("n,tons", ["1,1,", "2,2,", "Sum,3,"])],
)
def test_a_label_outside_the_text_columns(folder, header, rows):
    fields = [Field(name) for name in header.split(",") if name != "who"]
    data = read(folder, *rows, header=header + ",", fields=fields)
    assert data.columns["tons"].tolist() == [1, 2]


def test_a_model_that_adds_no_rows_keeps_them_all(folder):
    assert len(read(folder, *ROWS, "Total,63.75,1.9", keep_totals=True).places) == 5
