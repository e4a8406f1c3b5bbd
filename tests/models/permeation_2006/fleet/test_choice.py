"""Which fleet applies, and in which year."""

import math

import pytest
from models.running_models import study, written
from support import hourly, saved

from workbook_engine.errors import InputError
from workbook_engine.jobs.template import template_path
from workbook_engine.models.permeation_2006.fleet.recovered import RECOVERED
from workbook_engine.study.checks import warnings_of

MODEL = "permeation-2006"
DAY = template_path(MODEL)
ILLUSTRATIVE = 11.766602942607038  # ton/day that release 1.0.0 gave on the template
LEAKERS = {"diurnal": 0.29, "resting": 0.29, "hot_soak": 0.25, "running_loss": 0.20}


def in_year(folder, year, **options):
    return study(MODEL, saved(hourly(year=year), folder / "day.csv"), **options)


def increase(result):
    return result.cases[0].number("total_increase")


def said(result, words):
    return any(words in line for line in (*result.reading.notes, *warnings_of(result)))


@pytest.mark.parametrize("year", [2005, 2013, 2020])
def test_the_recovered_fleet_is_the_same_as_its_shares_given_as_a_table(tmp_path, year):
    rows = ["process,tech_group,regime,share"]
    for process, leakers in LEAKERS.items():
        left = math.exp(-RECOVERED["fleet_decline"] * (year - 2005) * (process != "running_loss"))
        normal = RECOVERED[f"normal_share_{process}"]
        shares = {"normal": normal * left, "moderate": (1 - normal - leakers) * left}
        shares["high"] = 1 - sum(shares.values())
        rows += [
            f"{process},{group},{regime},{share * weight}"
            for group, weight in ((4, 0.2), (10, 0.4), (14, 0.1), (30, 0.3))
            for regime, share in shares.items()
        ]
    table = {"fleet": str(written(tmp_path, "\n".join(rows), "fleet.csv"))}
    recovered = in_year(tmp_path, year)
    assert increase(recovered) == pytest.approx(increase(in_year(tmp_path, 2030, tables=table)))
    assert said(recovered, "is recovered")
    assert not said(recovered, "illustrative")
    assert not warnings_of(recovered)


@pytest.mark.parametrize(("year", "held_at"), [(1995, 2005), (2004, 2005), (2021, 2020)])
def test_a_year_outside_the_inventories_is_held_and_flagged(tmp_path, year, held_at):
    outside = in_year(tmp_path, year)
    assert increase(outside) == increase(in_year(tmp_path, held_at))
    assert "outside 2005 to 2020" in warnings_of(outside)[0]


def test_input_without_a_year_runs_as_2005_with_a_note(tmp_path):
    undated = study(
        MODEL, saved(hourly().drop(columns="year", errors="ignore"), tmp_path / "u.csv")
    )
    assert increase(undated) == increase(in_year(tmp_path, 2005))
    assert said(undated, "no calendar year")
    assert not warnings_of(undated)


@pytest.mark.parametrize(
    "options",
    [
        {"tables": {"fleet": str(template_path("fleet"))}},
        {"parameters": {"fleet_choice": "own"}},
        {"parameters": {"share[diurnal/4/normal]": 0.05}},
        {"parameters": {"share[diurnal/4/normal]": 0.05, "fleet_choice": "automatic"}},
    ],
)
def test_the_template_fleet_gives_what_it_gave_when_it_was_the_default(options):
    result = study(MODEL, DAY, **options)
    assert increase(result) == pytest.approx(ILLUSTRATIVE, rel=1e-12)
    assert said(result, "illustrative")
    assert not said(result, "recovered")


def test_a_fleet_in_a_parameter_file_is_the_user_s(tmp_path):
    text = '[share]\n"resting/4/normal" = 0.1\n"resting/4/high" = 0'
    result = study(MODEL, DAY, parameter_file=written(tmp_path, text, "fleet.toml"))
    assert increase(result) == pytest.approx(ILLUSTRATIVE + 9.87 * 0.9 * 0.05 * (2.55 - 1.05))
    assert not said(result, "fleet")


def test_a_fleet_that_is_switched_off_is_warned_of(tmp_path):
    table = {"fleet": str(written(tmp_path, "tech_group,regime,share\n6,normal,1", "fleet.csv"))}
    result = study(MODEL, DAY, tables=table, parameters={"fleet_choice": "recovered"})
    assert increase(result) == increase(study(MODEL, DAY))
    assert said(result, "a fleet that is not used")


def test_recovered_shares_above_one_are_refused():
    with pytest.raises(InputError, match="add up to more than 1"):
        study(MODEL, DAY, parameters={"normal_share_resting": 0.8})


@pytest.mark.parametrize(
    ("stated", "year"),
    [("CY2012", 2012), ("FY 2013", 2013), ("2018-07-01", 2018), ("15", None), ("2010-2011", None)],
)
def test_a_year_is_found_among_other_words_or_else_warned_of(tmp_path, stated, year):
    result = in_year(tmp_path, stated)
    assert result.cases[0].number("calendar_year") == (year or 2005)
    assert bool(warnings_of(result)) == (year is None)


def test_a_last_year_before_the_first_is_refused():
    with pytest.raises(InputError, match="fleet_last_year is before"):
        study(MODEL, DAY, parameters={"fleet_last_year": 1010})
