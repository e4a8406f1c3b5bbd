import math

import pytest
from models.running_models import study, written

from workbook_engine.errors import InputError
from workbook_engine.study.checks import failures_of, warnings_of

MODEL = "rvp-benzene"
HEADINGS = "fuel,rvp_psi,benzene_vol_pct,mtbe_vol_pct"
TOXICS = ("benzene", "butadiene", "formaldehyde", "acetaldehyde")
MADE_UP = {"weight": [0.2, 0.3, 0.5], "potency": [1, 0.1, 0.01]}


@pytest.fixture
def with_exhaust(tmp_path):
    names = ",".join(f"{toxic}_tech_{tech}" for tech in "345" for toxic in TOXICS)
    return written(tmp_path, f"{HEADINGS},{names}\nA,7,1,0,{','.join(map(str, range(1, 13)))}")


def test_benzene_and_toxics_follow_the_appendix(tmp_path):
    result = study(MODEL, written(tmp_path, f"{HEADINGS}\nA,7.5,0.8,11"))
    case = result.cases[0]
    # Section B.2's equations, and Table 2's g/mi at 7.5 psi.
    fractions = {
        "diurnal_resting": 0.0294917804 * 0.8 - 0.0017567009 * 0.8 * 7.5,
        "hot_soak": 0.0463141591 * 0.8 - 0.0027179513 * 0.8 * 7.5 - 0.0001435812 * 0.8 * 11,
        "running": 0.0648391842 * 0.8 - 0.005622979 * 0.8 * 7.5,
    }
    rates = (0.07841, 0.07039, 0.13292)
    for process, fraction in fractions.items():
        assert case.number(f"{process}_benzene_fraction") == pytest.approx(fraction)
    benzene = sum(rate * f for rate, f in zip(rates, fractions.values(), strict=True))
    assert case.number("evaporative_toxics") == pytest.approx(1000 * 0.17 * 0.452 * benzene, 1e-4)
    assert case.number("running_percent_change") == pytest.approx(
        100 * (0.13292 / 0.10671 - 1), abs=0.01
    )
    assert math.isnan(case.number("total_toxics"))
    assert not warnings_of(result)


def test_total_toxics_weights_the_users_exhaust_predictions(with_exhaust):
    case = study(MODEL, with_exhaust, parameters=MADE_UP).cases[0]
    # By hand: Tech 3 is 0.17 + 2 + 0.3 + 0.04 = 2.51, Tech 4 is 7.63 and Tech 5 is 12.75.
    exhaust = 0.2 * 2.51 + 0.3 * 7.63 + 0.5 * 12.75
    assert case.number("total_toxics") == pytest.approx(exhaust + case.number("evaporative_toxics"))


def test_exhaust_without_potencies_gives_a_warning_and_no_total(with_exhaust):
    result = study(MODEL, with_exhaust, parameters={"weight": MADE_UP["weight"]})
    assert math.isnan(result.cases[0].number("total_toxics"))
    assert "no total" in warnings_of(result)[0]


def test_technology_weights_must_sum_to_one(with_exhaust):
    with pytest.raises(InputError, match="weights do not sum to 1"):
        study(MODEL, with_exhaust, parameters=MADE_UP | {"weight": [20, 30, 50]})


def test_rvp_outside_the_tables_is_flagged_and_negative_benzene_fails(tmp_path):
    rows = "a,6.4,1,0\nb,6.5,1,0\nc,8,1,0\nd,8.1,1,0\nwinter,13,1,0"
    result = study(MODEL, written(tmp_path, f"{HEADINGS}\n{rows}"))
    assert "(fuel a, d, winter)" in warnings_of(result)[0]
    assert "negative (fuel winter)" in failures_of(result)[0]
