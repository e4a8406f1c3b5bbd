import json

import pytest

from workbook_engine.cli import execute
from workbook_engine.jobs.template import template_path

DAY = str(template_path("south-coast-2004"))


def compared(capsys, *options):
    assert execute(["compare", DAY, "--json", *options]) == 0
    return {row["process"]: row for row in json.loads(capsys.readouterr().out)["rows"]}


def test_both_methods_stand_side_by_side_by_process(capsys):
    rows = compared(capsys)
    whole = rows.pop("all")
    assert list(rows) == ["diurnal", "hot_soak", "running_loss", "resting_loss"]
    assert whole["increase_2004"] == pytest.approx(17.4, abs=0.05)  # the 2004 memo's Table 1
    assert whole["baseline_2006"] == pytest.approx(whole["baseline_2004"])
    for column in ("increase_2004", "increase_2006"):
        assert sum(row[column] for row in rows.values()) == pytest.approx(whole[column])
    # By hand, from the illustrative fleet's regimes: 0.9 × (1.55/4 + 0.2/2 + 0.05/4).
    assert rows["resting_loss"]["percent_2006"] == pytest.approx(45)


@pytest.mark.parametrize(
    ("setting", "moved"),
    [
        ("leak_diurnal=0.1", {"2004"}),
        ("ratio_normal=3", {"2006"}),
        ("resting_permeation_share=0.8", {"2004", "2006"}),
    ],
)
def test_a_parameter_goes_to_the_methods_that_have_it(capsys, setting, moved):
    usual, changed = compared(capsys)["all"], compared(capsys, "--set", setting)["all"]
    years = {y for y in ("2004", "2006") if usual[f"increase_{y}"] != changed[f"increase_{y}"]}
    assert years == moved


def test_a_fleet_goes_to_the_2006_method(capsys, tmp_path):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text("tech_group,regime,share\n6,high,1\n")
    resting = compared(capsys, "--table", f"fleet={fleet}")["resting_loss"]
    assert resting["percent_2006"] == pytest.approx(100 * 0.9 * 0.05)


def test_a_name_that_neither_method_has_is_refused(capsys):
    assert execute(["compare", DAY, "--set", "ratio_norml=3"]) == 2
    assert "Did you mean ratio_normal" in capsys.readouterr().err


def test_the_printed_table_says_that_the_fleet_is_illustrative(capsys):
    assert execute(["compare", DAY]) == 0
    printed = capsys.readouterr().out
    assert "Increase 2006" in printed
    assert "illustrative" in printed
