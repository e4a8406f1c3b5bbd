import csv
import io

import numpy as np
import pytest
from models.running_models import study, written

from workbook_engine.cli import execute
from workbook_engine.errors import InputError
from workbook_engine.jobs.template import template_path
from workbook_engine.models.permeation_2006.printed import fractions
from workbook_engine.models.printed_inputs import printed_rows
from workbook_engine.study.checks import warnings_of

MODEL = "permeation-2006"
DAY = template_path(MODEL)
PROCESSES = ("diurnal", "hot_soak", "running_loss", "resting_loss")
CORRELATIONS = printed_rows("2006_permeation_fractions.csv")
RATIOS = {"normal": 2.55, "moderate": 1.20, "high": 1.05}  # Table 7


def as_printed(row, temperature):
    """Tables 9 and 10, worked out without the engine."""
    if temperature < 65:
        return float(row["below_65"])
    if temperature > 110 and row["above_110"]:
        return float(row["above_110"])
    return sum(float(row[f"t{power}"]) * min(temperature, 110) ** power for power in range(5))


def day_at(folder, temperatures):
    rows = (f"{hour},{t},1,1,1,1" for hour, t in enumerate(temperatures))
    return written(folder, "\n".join([f"hour,temperature_f,{','.join(PROCESSES)}", *rows]))


def fleet(folder, rows, headings="process,tech_group,regime,share"):
    return {"fleet": str(written(folder, f"{headings}\n{rows}", "fleet.csv"))}


@pytest.mark.parametrize(
    "row",
    CORRELATIONS,
    ids=lambda row: f"{row['process']}-{row['tech_groups'][:2]}-{row['regime']}",
)
def test_each_correlation_evaluates_as_printed(row):
    temperatures = [64, 65, 90, 110, 110.1, 130]
    expected = [as_printed(row, temperature) for temperature in temperatures]
    assert fractions(row, temperatures) == pytest.approx(expected, abs=1e-12)


def test_a_fleet_of_every_group_gives_the_sum_of_equation_1_over_its_rows(tmp_path):
    members = [
        (row, group)
        for row in CORRELATIONS
        for group in row["tech_groups"].split()
        # Table 8 puts groups 2 and 3 with group 1 for hot soak.
        + ["2", "3"] * (row["tech_groups"] == "1 21 22 23")
    ]
    temperatures = np.linspace(56, 125, 24)
    lines = ["diurnal,6,normal,1", "resting,6,normal,1"]
    expected = {}
    for process in ("hot_soak", "running_loss"):
        own = [(row, group) for row, group in members if row["process"] == process]
        shares = np.arange(1, len(own) + 1) / sum(range(len(own) + 1))
        expected[process] = np.zeros(24)
        for (row, group), share in zip(own, shares, strict=True):
            lines.append(f"{process},{group},{row['regime']},{share}")
            f = np.array([as_printed(row, t) for t in temperatures])
            expected[process] += share * (f * RATIOS[row["regime"]] + 1 - f)
    path = day_at(tmp_path, temperatures)
    case = study(MODEL, path, tables=fleet(tmp_path, "\n".join(lines))).cases[0]
    for process, with_ethanol in expected.items():
        assert case[f"{process}_total"] == pytest.approx(with_ethanol, abs=1e-12)
    assert case["resting_loss_total"] == pytest.approx(0.9 * 2.55 + 1 - 0.9)


def test_the_diurnal_fraction_is_the_2004_curve_until_replaced(tmp_path):
    tables = fleet(tmp_path, "all,6,normal,1")
    case = study(MODEL, DAY, tables=tables).cases[0]
    in_2004 = study("permeation-2004", DAY).cases[0]["diurnal_fraction"]
    diurnal = case["diurnal"] > 0
    assert case["diurnal_gain"][diurnal] == pytest.approx(in_2004[diurnal] * 1.55)

    zeros = ("diurnal_1", "diurnal_2", "diurnal_3", "diurnal_pole", "diurnal_hot_slope")
    constant = {"diurnal_0": 0.5, **dict.fromkeys(zeros, 0)}
    case = study(MODEL, DAY, tables=tables, parameters=constant).cases[0]
    assert case["diurnal_gain"] == pytest.approx(0.9 * 0.5 * 1.55)


def test_only_hours_above_110_are_flagged(tmp_path):
    result = study(MODEL, day_at(tmp_path, [110] * 22 + [110.1, 120]))
    assert result.cases[0]["above_correlations"].tolist() == [0] * 22 + [1, 1]
    assert any("110 °F" in line and "(hour 22, 23)" in line for line in warnings_of(result))


def test_the_resting_share_scales_every_fraction_as_in_equation_3():
    usual = study(MODEL, DAY).cases[0]
    halved = study(MODEL, DAY, parameters={"resting_permeation_share": 0.45}).cases[0]
    for process in PROCESSES:
        assert halved[f"{process}_gain"] == pytest.approx(usual[f"{process}_gain"] / 2)


def test_population_scaling_is_off_unless_asked_for():
    table_11 = dict(zip(PROCESSES, (0.85065, 0.82089, 0.85177, 0.84858), strict=True))
    usual = study(MODEL, DAY).cases[0]
    scaled = study(MODEL, DAY, parameters={"population_scaling": 1}).cases[0]
    for process, factor in table_11.items():
        assert usual[f"{process}_baseline"].tolist() == usual[process].tolist()
        name = f"increase_from_{process}"
        assert scaled.number(name) == pytest.approx(factor * usual.number(name))
    with pytest.raises(InputError, match="neither 0 nor 1"):
        study(MODEL, DAY, parameters={"population_scaling": 0.85})


def test_backing_ethanol_out_undoes_adding_it(tmp_path):
    forward = study(MODEL, DAY).cases[0]
    columns = [forward[name] for name in ("hour", "temperature_f")]
    columns += [forward[f"{process}_total"] for process in PROCESSES]
    rows = (",".join(f"{value:.15g}" for value in row) for row in zip(*columns, strict=True))
    path = written(tmp_path, "\n".join([f"hour,temperature_f,{','.join(PROCESSES)}", *rows]))
    back = study(MODEL, path, includes_ethanol=True).cases[0]
    for name in ("total_baseline", "total_increase"):
        assert back.number(name) == pytest.approx(forward.number(name))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("all,6,normal,0.5\nall,6,high,0.4", r"line 2 \(process diurnal.*not sum to 1.*: 0\.9\."),
        ("all,6,normal,0.5\nall,16,high,0.5", "line 3: tech_group is '16'"),
        ("all,6,leaky,1", "line 2: regime is 'leaky'"),
        ("exhaust,6,normal,1", "line 2: process is 'exhaust'"),
        ("all,6,normal,0.5\n,6,high,0.5", "line 3: process is empty"),
        ("all,6,normal,0.5\ndiurnal,6,normal,0.5", "line 3: .* is also at .*line 2"),
        ("hot_soak,6,normal,1", "no rows for diurnal, resting, running_loss"),
    ],
)
def test_a_bad_fleet_is_refused_with_its_row(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        study(MODEL, DAY, tables=fleet(tmp_path, rows))


def test_regime_weighting_output_serves_as_the_fleet(tmp_path, capsys):
    # Emissions of 1 × 1 and 3 × 2, so the two groups have 1/7 and 6/7 of the fleet's.
    rates = "group,regime,rate,correction,size,weight\n6,normal,1,1,1,1\n14,high,2,1,1,3"
    assert execute(["run", str(written(tmp_path, rates)), "--model", "regime-weighting"]) == 0
    shares = written(tmp_path, capsys.readouterr().out, "shares.csv")
    assert execute(["run", str(DAY), "--model", MODEL, "--table", f"fleet={shares}"]) == 0
    printed = capsys.readouterr()
    midnight = next(csv.DictReader(io.StringIO(printed.out)))
    expected = float(midnight["resting_loss"]) * 0.9 * (1.55 / 7 + 0.05 * 6 / 7)
    assert float(midnight["resting_loss_increase"]) == pytest.approx(expected)
    assert "hold for all four" in printed.err


def test_sensitivity_takes_table_6_for_the_ratios_and_owns_up_to_the_rest():
    swings = {swing.name: swing for swing in study(MODEL, DAY, sensitivity=True).swings}
    assert (swings["ratio_normal"].low, swings["ratio_normal"].high) == ("0.97", "4.13")
    assert (swings["ratio_moderate"].low, swings["ratio_moderate"].high) == ("0.96", "1.44")
    sourced = {name for name, swing in swings.items() if not swing.source.startswith("Ours")}
    assert sourced == {"ratio_normal", "ratio_moderate"}
    assert not any(name.startswith("correlation") for name in swings)


def test_the_increase_from_flagged_hours_counts_an_hour_with_two_flags_once(tmp_path):
    case = study(MODEL, day_at(tmp_path, [50] + [75] * 21 + [100, 120])).cases[0]
    hourly = sum(case[f"{process}_increase"] for process in PROCESSES)
    assert case.number("extrapolated_increase") == pytest.approx(hourly[[0, 22, 23]].sum())
