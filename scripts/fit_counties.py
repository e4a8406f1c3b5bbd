"""Fit the temperatures of `--temperatures county` to EPA's MOVES defaults, and write the fit.

    python scripts/fit_counties.py FOLDER [-o FILE]

FOLDER holds county_monthly_means.csv (county, month, mean_temperature_f) and
state_hourly_by_month.csv (month, hour, temperature_f). The form is in emfac/weather/county.py.
"""

import argparse
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.weather import county

TEMPLATE = """\
# Written by scripts/fit_counties.py. An estimate: least squares on the default temperatures of
# the US Environmental Protection Agency's MOVES model.

# The largest difference from those defaults in any county, month and hour, rounded up.
worst_error_f = {worst_error_f}
# °F, January to December.
state_means = {state_means}
# An hour's departure from its month's mean: a row for each wave of the year, and a column for
# each wave of the day.
daily_waves = [
{wave_lines}
]

# Level (°F), swing and lag (months) against the state's year, in order of FIPS code.
[counties]
{county_lines}
"""


def fit(folder: Path) -> dict[str, Any]:
    by_county = pd.read_csv(folder / "county_monthly_means.csv").sort_values(["fips", "month"])
    means = {
        str(name): rows["mean_temperature_f"].to_numpy()
        for name, rows in by_county.groupby("county", sort=False)
    }
    by_hour = pd.read_csv(folder / "state_hourly_by_month.csv").sort_values(["month", "hour"])
    state = by_hour["temperature_f"].to_numpy().reshape(12, -1)
    departures = state - state.mean(axis=1, keepdims=True)

    state_means = state.mean(axis=1).round(1)
    terms = county.county_terms(state_means)
    daily_waves = _solve(county.YEARLY_WAVES, _solve(county.DAILY_WAVES, departures.T).T)
    result: dict[str, Any] = {
        "state_means": state_means.tolist(),
        "daily_waves": _rounded(daily_waves),
        "counties": {name: _rounded(_solve(terms, year)) for name, year in means.items()},
    }
    tables = {name: year[:, None] + departures for name, year in means.items()}
    tables[county.STATE] = state
    worst = max(abs(county.fitted_year(result, name) - tables[name]).max() for name in tables)
    return result | {"worst_error_f": math.ceil(worst * 10) / 10}


def _solve(terms: Array, values: Array) -> Array:
    return np.linalg.lstsq(terms, values)[0]


def _rounded(values: Array) -> Any:
    return (values.round(2) + 0.0).tolist()


def as_toml(result: dict[str, Any]) -> str:
    return TEMPLATE.format(
        **result,
        wave_lines="\n".join(f"    {row}," for row in result["daily_waves"]),
        county_lines="\n".join(f'"{name}" = {row}' for name, row in result["counties"].items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=county.FIT_FILE)
    arguments = parser.parse_args()
    result = fit(arguments.folder)
    arguments.output.write_text(as_toml(result), encoding="utf-8", newline="\n")
    print(f"Wrote {arguments.output}: within {result['worst_error_f']} °F in every hour.")


if __name__ == "__main__":
    main()
