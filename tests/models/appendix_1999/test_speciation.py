import math

import pytest
from models.running_models import study, written

import workbook_engine as we
from workbook_engine.errors import InputError
from workbook_engine.jobs.template import template_path

MODEL = "speciation-1999"
HEADINGS = "fuel,process,organic_gas_tpd"
DAY = template_path("permeation-2004")


def test_each_row_takes_the_profile_of_its_fuel_and_process(tmp_path):
    rows = "ethanol_3.5,catalyst_hot,100\nethanol_3.5,resting,10\nnon_oxygenated,running,10"
    case = study(MODEL, written(tmp_path, f"{HEADINGS}\n{rows}")).cases[0]
    # Tables 3.1, 3.3, 3.6 and 3.7, and section.
    assert case["ethanol_tpd"] == pytest.approx([3.58, 0.956, 0])
    assert case["acetaldehyde_tpd"] == pytest.approx([0.58, 0, 0])
    assert case["methane_tpd"] == pytest.approx([15.85, 0, 0])
    assert case["ozone_tpd"] == pytest.approx([348, 16.4, 21.6])
    assert case["co_factor"].tolist() == [0.925, 0.925, 1.05]
    assert case.number("highest_ozone") == pytest.approx(348 + 16.4)
    assert math.isnan(case.number("ozone_on_mtbe"))


@pytest.mark.parametrize(
    ("row", "message"),
    [("e85,diurnal,1", "line 3: fuel is 'e85'"), ("mtbe,idle,1", "line 3: process is 'idle'")],
)
def test_an_unknown_word_is_refused_with_its_row(tmp_path, row, message):
    with pytest.raises(InputError, match=message):
        study(MODEL, written(tmp_path, f"{HEADINGS}\nmtbe,diurnal,1\n{row}"))


@pytest.mark.parametrize("model", ["permeation-2004", "permeation-2004-table2", "permeation-2006"])
def test_a_permeation_increase_is_carried_on_to_species_and_ozone(model):
    case = study(model, DAY, speciate="ethanol_3.5").cases[0]
    vapour = case.number("increase_from_diurnal") + case.number("increase_from_resting_loss")
    liquid = case.number("total_increase") - vapour
    # Tables 3.1, 3.2 and 3.7: headspace, then liquid.
    assert case.number("ethanol_in_increase") == pytest.approx(0.0956 * vapour + 0.101 * liquid)
    assert case.number("benzene_in_increase") == pytest.approx(0.008 * vapour + 0.01 * liquid)
    assert case.number("ozone_in_increase") == pytest.approx(1.64 * vapour + 2.25 * liquid)


def test_an_increase_due_to_ethanol_needs_a_fuel_with_ethanol():
    with pytest.raises(InputError, match=r"'mtbe' is not one of ethanol_2\.0, ethanol_3\.5"):
        study("permeation-2006", DAY, speciate="mtbe")


def test_the_2003_methane_displaces_the_rest_of_catalyst_hot_exhaust_only(tmp_path):
    path = tmp_path / "exhaust.csv"
    path.write_text(
        "fuel,process,organic_gas_tpd\nmtbe,catalyst_hot,100\nmtbe,catalyst_start,100\n"
    )
    printed = we.run(path, model="speciation-1999")
    later = we.run(path, model="speciation-1999", parameters={"catalyst_methane": "of_2003"})
    assert printed.methane_tpd.tolist() == pytest.approx([15.82, 5.28])
    assert later.methane_tpd.tolist() == pytest.approx([18.7, 5.28])
    for species in ("benzene_tpd", "ozone_tpd"):
        assert (later[species] / printed[species]).tolist() == pytest.approx([0.966, 1], abs=3e-4)
