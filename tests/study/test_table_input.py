"""Units and totals in the input of a model that has no reader of its own."""

import pytest

import workbook_engine as we


def run(tmp_path, model, text):
    (tmp_path / "in.csv").write_text(text, encoding="utf-8")
    return we.run(tmp_path / "in.csv", model=model)


def change(tmp_path, before, above=""):
    text = f"{above}area,year,pollutant,{before},after (tons per day)\nA,2002,ROG,2000,3\n"
    return run(tmp_path, "inventory-change", text)


@pytest.mark.parametrize(
    ("heading", "above", "tons"),
    [
        ("before (lb/day)", "", 1),
        ("before [kg/d]", "", 2000 / 907.18474),
        ("before (tpd)", "", 2000),
        ("before", "Units: lb/day\n", 1),
    ],
)
def test_a_stated_mass_is_converted(tmp_path, heading, above, tons):
    (row,) = change(tmp_path, heading, above).itertuples()
    assert (row.before, row.after) == (pytest.approx(tons), 3)


@pytest.mark.parametrize("unit", ["tons/year", "Mg/day", "g/mi", "%", "gal/day"])
def test_any_other_unit_is_refused(tmp_path, unit):
    with pytest.raises(we.InputError, match=r"cannot be converted\. Give the figures in ton/day"):
        change(tmp_path, f"before ({unit})")


def test_pressures_and_percentages(tmp_path):
    def fuels(pressure, benzene, above=""):
        text = f"{above}fuel,rvp_psi{pressure},benzene_vol_pct{benzene},mtbe_vol_pct\nA,7,0.8,0\n"
        return run(tmp_path, "rvp-benzene", text)

    assert fuels(" (PSI)", " (%)").equals(fuels("", " (vol %)"))
    for wrong in ((" (kPa)", ""), ("", " (wt%)"), ("", "", "Units: kPa\n")):
        with pytest.raises(we.InputError, match=r"cannot be converted|different units"):
            fuels(*wrong)


def test_a_total_is_left_out_only_where_rows_are_added(tmp_path):
    rows = "area,year,pollutant,before,after\nA,2002,ROG,1,2\nTotal,2002,ROG,1,2\n"
    assert list(run(tmp_path, "inventory-change", rows).area) == ["A", "Total"]
    rows = "fuel,process,organic_gas_tpd\nmtbe,diurnal,2\nTotal,,2\n"
    assert len(run(tmp_path, "speciation-1999", rows)) == 1
