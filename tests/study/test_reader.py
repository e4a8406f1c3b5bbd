"""Scenarios with more than one table."""

import pandas as pd
import pytest
from support import saved, with_cells

import workbook_engine as we

HOURS = pd.DataFrame({"hour": [7, 8], "miles": [10, 30]})
FLEET = pd.DataFrame(
    {"model_year": [1990, 2000, 2010], "share": [0.5, 0.25, 0.25], "rate": [8, 4, 0]}
)


@pytest.fixture
def model():
    model = we.Model("two", "Two tables", source="A test")
    model.sheet.input("hour", "Hour", key=True)
    miles = model.sheet.input("miles", "Miles", "mi")
    fleet = model.input_table("fleet", "Model years")
    fleet.input("model_year", "Model year", key=True)
    share, rate = fleet.input("share", "Share", maximum=1), fleet.input("rate", "Rate", "g/mi")
    fleet.check("negative", "A rate is negative", rate < 0, severity="input")
    weighted = fleet.column("weighted", "Weighted rate", "g/mi", share * rate)
    mean_rate = fleet.cell("mean_rate", "Mean rate", "g/mi", we.total(weighted))
    grams = model.sheet.column("grams", "Emitted", "g", miles * mean_rate)
    model.summarise(model.sheet.cell("result", "Result", "g", we.total(grams)))
    return model


def files(folder, **tables):
    return [saved(table, folder / f"{name}.csv") for name, table in tables.items()]


def test_each_scenario_takes_the_file_that_is_named_after_it(model, tmp_path):
    single = FLEET[:1].assign(share=1)
    given = files(tmp_path, a=HOURS, ab=HOURS[:1], a_fleet=FLEET, ab_fleet=single)
    built = we.build(given, tmp_path / "book.xlsx", model=model)
    assert built.ok
    assert list(built.results.result) == [200, 80]
    assert we.check(tmp_path / "book.xlsx", model=model).ok
    assert we.report(tmp_path / "book.xlsx", tmp_path / "page.html").ok


def test_one_file_or_flag_serves_every_scenario(model, tmp_path):
    *days, fleet = files(tmp_path, a=HOURS, b=HOURS[:1], years=FLEET)
    assert list(we.run([*days, fleet], model=model, totals=True).result) == [200, 50]
    assert list(we.run(days, model=model, totals=True, tables={"fleet": fleet}).result) == [200, 50]


def test_a_workbook_holds_a_sheet_for_each_table(model, tmp_path):
    with pd.ExcelWriter(tmp_path / "both.xlsx") as writer:
        FLEET.to_excel(writer, sheet_name="Fleet", index=False)
        HOURS.to_excel(writer, sheet_name="Hours", index=False)
    assert list(we.run(tmp_path / "both.xlsx", model=model).grams) == [50, 150]


def test_an_edit_of_the_second_table_is_audited(model, tmp_path):
    we.build(files(tmp_path, a=HOURS, years=FLEET), book := tmp_path / "book.xlsx", model=model)
    cell = we.trace(book, "rate", depth=0).cell.partition(":")[0]
    audit = we.check(with_cells(book, tmp_path / "edited.xlsx", {cell: 2}, "a"))
    assert (audit.ok, [(c.node, c.old, c.new) for c in audit.changes]) == (True, [("rate", 8, 2)])
    assert we.diff(book, tmp_path / "edited.xlsx").movements[0].new == 80


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "no model_year. Give its table as .* --table fleet=FILE"),
        ({"x": FLEET.drop(columns="rate")}, "x.csv.*rate"),
        ({"x": FLEET, "y": FLEET}, "y.csv and x.csv both hold the table fleet"),
        ({"x": FLEET.assign(rate=[1, -1, 1])}, r"x.csv, line 3 \(model_year 2000\): A rate is neg"),
        ({"x": FLEET.assign(share=[1, 1, 2])}, "x.csv, line 4"),
    ],
)
def test_refusals(model, tmp_path, tables, message):
    with pytest.raises(we.InputError, match=message):
        we.run(files(tmp_path, a=HOURS, **tables), model=model)
