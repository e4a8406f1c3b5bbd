import math

import pytest
from models.running_models import study, written

import workbook_engine as we
from workbook_engine.study.checks import warnings_of


def test_changes_are_taken_of_before_and_a_rise_from_zero_has_no_percentage(tmp_path):
    text = "area,year,pollutant,before,after\nA,2002,ROG,50,51\nA,2002,CO,10,8\nA,2002,PM,0,3"
    result = study("inventory-change", written(tmp_path, text))
    case = result.cases[0]
    assert case["difference"] == pytest.approx([1, -2, 3])
    assert case["percent_change"] == pytest.approx([2, -20, math.nan], nan_ok=True)
    assert [case.number(n) for n in ("largest_change", "rows_up", "rows_down")] == [20, 2, 1]
    assert "(area A, year 2002, pollutant PM)" in warnings_of(result)[0]


def test_figures_that_agree_to_15_digits_neither_rise_nor_fall(tmp_path):
    rows = ["0.3,0.30000000000000004", "3000.0000000000005,3000", "3000,3000.00000000001"]
    text = "\n".join(f"A,{2000 + n},ROG,{row}" for n, row in enumerate(rows))
    built = we.build(
        written(tmp_path, "area,year,pollutant,before,after\n" + text),
        tmp_path / "book.xlsx",
        model="inventory-change",
    )
    assert (built.ok, built.results.rows_up[0], built.results.rows_down[0]) == (True, 1, 0)
