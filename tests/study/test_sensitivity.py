"""A lever gives what a user gets by making the same change to the input or the parameters."""

import re

import pytest
from models.running_models import study
from support import hourly, saved

CARB = ("permeation-2004", "permeation-2006")


@pytest.fixture
def run(tmp_path):
    def run(model, warmer=0, year=2010, **options):
        day = hourly(year=year)
        day["temperature_f"] = day["temperature_f"].astype(float) + warmer
        return study(model, saved(day, tmp_path / "day.csv"), **options)

    return run


def swings(result):
    return {swing.name: swing for swing in result.swings}


def increase(result):
    return pytest.approx(result.cases[0].number("total_increase"))


@pytest.mark.parametrize("model", CARB)
def test_temperature_moves_and_no_single_coefficient_does(run, model):
    found = swings(run(model, sensitivity=True))
    day = found["temperature"]
    assert (day.low, day.high) == ("5 °F less", "5 °F more")
    assert (day.at_low, day.at_high) == (increase(run(model, -5)), increase(run(model, 5)))
    assert {"diurnal_curve", "running_curve", "soak_curve", "leaker_shares"} <= found.keys()
    assert not [name for name in found if re.search(r"_\d$|pole|slope|hour_factor", name)]


def test_several_parameters_and_whole_curves_move_together(run):
    usual = run(CARB[0], sensitivity=True)
    found, case = swings(usual), usual.cases[0]
    leakers = {"leak_diurnal": 0.39, "leak_running": 0.3, "leak_hot_soak": 0.35}
    assert found["leaker_shares"].at_high == increase(run(CARB[0], parameters=leakers))
    gain = {name: swing.at_high - swing.result for name, swing in found.items()}
    assert gain["soak_curve"] == pytest.approx(0.1 * case.number("increase_from_hot_soak"))
    with_ethanol = sum(case[f"{p}_with_ethanol"].sum() for p in ("diurnal", "running", "hot_soak"))
    assert gain["ratio_curve"] == pytest.approx(0.1 * with_ethanol)


@pytest.mark.parametrize(("year", "ends"), [(2010, (2005, 2015)), (2030, (2015, 2020))])
def test_the_fleet_s_age_moves_within_the_inventories(run, year, ends):
    age = swings(run(CARB[1], year=year, sensitivity=True))["fleet_age"]
    assert (age.low, age.high) == tuple(map(str, ends))
    assert [age.at_low, age.at_high] == [increase(run(CARB[1], year=end)) for end in ends]


def test_the_recovered_fleet_s_levers_are_left_out_with_a_user_s_fleet(run):
    found = swings(run(CARB[1], sensitivity=True, parameters={"fleet_choice": "own"}))
    assert "temperature" in found
    assert not found.keys() & {"fleet_age", "leaker_shares"}
