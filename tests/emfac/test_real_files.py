import pytest
from samples import PROCESSES, daily_totals

from workbook_engine.emfac.inventories import read_inventories
from workbook_engine.errors import InputError

pytestmark = pytest.mark.shared_data

# Gasoline TOG in ton/day, summed apart from this program: diurnal, hot soak, running, resting.
TOTALS = {
    "hourly/emfac2002_south_coast_2004.txt": (18.31, 14.57, 79.09, 9.87),
    "hourly/emfac2002_sacramento_2004.txt": (2.18, 1.62, 8.17, 0.95),
    "web/emfac2017_scag_2003.csv": (14.3918, 21.0825, 77.7275, 7.6735),
    "web/emfac2017_sacog_2004.csv": (2.0692, 2.7632, 10.3617, 1.0021),
    "web/emfac2017_alameda_2017.csv": (0.4308, 0.9892, 2.7846, 0.3747),
    "desktop/emfac2014_santa_barbara_2012.csv.gz": (0.1332, 0.4094, 1.3857, 0.1388),
    "desktop/emfac2017_los_angeles_2017.csv.gz": (4.4632, 5.2458, 12.7214, 4.2323),
    "desktop/emfac2017_alameda_2018.csv": (0.7690, 0.9002, 2.2716, 0.4302),
    "desktop/emfac2021_sacramento_2017.csv": (3.2442, 0.9716, 2.0631, 0),
    "desktop/emfac2021_riverside_mojave_2017.csv": (0.1487, 0.0302, 0.0662, 0),
}


@pytest.mark.parametrize("name", TOTALS)
def test_totals(shared_data, name):
    (scenario,) = read_inventories([shared_data / "emfac" / name], temperatures="60:90").scenarios
    if scenario.options:
        totals = daily_totals(scenario)
        totals[0] += scenario.values["daily_combined"]
        assert (scenario.values["daily_combined"] > 0) == ("emfac2021" in name)
    else:
        totals = [scenario.values[process].sum() for process in PROCESSES]
    assert totals == pytest.approx(TOTALS[name], abs=5e-5)


def test_all_at_once_with_a_real_temperature_file(shared_data):
    reading = read_inventories(
        [shared_data / "emfac" / folder for folder in ("hourly", "web", "desktop")],
        temperatures=str(shared_data / "emfac" / "california_july_temperatures.csv"),
    )
    assert len(reading.scenarios) == len(TOTALS)
    assert reading.scenarios[-1].values["temperature_f"][0] == 66.0


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("emfac2025_rates_excerpt.csv", "emission rates"),
        ("header_longer_than_rows.csv", "7 fields, but the header has 10"),
    ],
)
def test_refusals(shared_data, name, cause):
    with pytest.raises(InputError, match=cause):
        read_inventories([shared_data / "emfac" / "refuse" / name], temperatures="60:90")
