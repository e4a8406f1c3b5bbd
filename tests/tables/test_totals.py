"""Totals in the tables of any model."""

import numpy as np
import pytest
from samples import FIGURES_THAT_ADD_UP_BY_CHANCE, lines

from workbook_engine.tables.fields import Field, read_table

FIELDS = (Field("plant", text=True), Field("tons"), Field("rate", required=False))
ROWS = ("North,12.25,0.3", "South,7.125,0.8", "Total Petroleum,3.5,0.3", "East,40.875,0.5")


def read(folder, *rows, header="plant,tons,rate", fields=FIELDS, **options):
    return read_table(folder.write(lines(header, *rows)), fields, **options)


@pytest.mark.parametrize(
    "row",
    [
        *("All plants,63.75,0.475", "Gesamtergebnis,63.75,", "Company,63.75,1.9", ",63.75,"),
        *("Coast total,53.125,0.4", "South Total,7.125,0.8", "Plant total,64,2"),
    ],
)
@pytest.mark.parametrize("at", [0, 2, 4])
def test_a_total_is_left_out(folder, row, at):
    data = read(folder, *ROWS[:at], row, *ROWS[at:])
    assert data.columns["tons"].tolist() == [12.25, 7.125, 3.5, 40.875]
    assert f"in.csv: left out as totals: line {at + 2}." in data.notes


def test_rows_that_add_up_by_chance_are_kept(folder):
    assert len(read(folder, "a,1,1", "b,2,2", "c,3,3", "All other,2,2", "e,5,9").places) == 5


@pytest.mark.parametrize("kind", FIGURES_THAT_ADD_UP_BY_CHANCE)
@pytest.mark.parametrize("width", [1, 2, 3])
def test_no_ordinary_row_is_lost_to_a_chance_sum(folder, kind, width):
    rng, names = np.random.default_rng(width), "abc"[:width]
    fields = [Field("plant", text=True), *map(Field, names)]
    for count in (3, 4, 6, 12, 20, 58):
        figures = FIGURES_THAT_ADD_UP_BY_CHANCE[kind](rng, (count, width)).tolist()
        rows = [",".join([f"p{at}", *map(str, own)]) for at, own in enumerate(figures)]
        data = read(folder, *rows, header=",".join(["plant", *names]), fields=fields)
        assert len(data.places) == count, rows


def test_a_row_is_no_total_of_its_near_equal_and_some_crumbs(folder):
    data = read(folder, "x,1", "x,11703", "x,11705", "x,0.5", header="plant,tons")
    assert data.columns["tons"].tolist() == [1, 11703, 11705, 0.5]


def test_every_row_that_may_be_a_subtotal_is_pointed_out(folder):
    data = read(folder, *ROWS, "Copy,12.25,0.3", "North and South,19.375,1.1", "Coast,53.125,0.8")
    assert len(data.places) == 7
    assert "line 7: kept, though it is the sum" in data.notes[0]
    assert data.notes[0].endswith("The same goes for line 8.")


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
