"""The 2006 memo: the correlations' constants follow from it, and its inventories are fitted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.models.data_files import read_columns
from workbook_engine.models.permeation_2006 import inventories
from workbook_engine.models.permeation_2006.fleet.choice import CHOICE, OWN
from workbook_engine.models.permeation_2006.fleet.recovered import HELD_OUT_FILE
from workbook_engine.models.permeation_2006.inventories import METHOD, PRINTED_NAMES, TOTAL
from workbook_engine.models.printed_inputs import Row, errata, printed_rows, run
from workbook_engine.study.printed import (
    Comparison,
    Erratum,
    FitError,
    NotReproducible,
    Reproduction,
    compare,
)

_INVENTORIES = "2006 Tables 12 to 19 (increases, FITTED: the fleet is recovered from them)"
_COLD, _HOT, _FAR_OUT = 64.0, 111.0, 130.0
_TABLE_7 = {"normal": (0.44, 1.15), "high": (33.8, 36.2)}  # g/day with MTBE and with ethanol


def fractions(row: Row, temperatures: Sequence[float], **parameters: float) -> Array:
    """One correlation through the whole model: at a ratio of 2, a one-row fleet's gain is f."""
    values = run(
        METHOD,
        {
            "temperature_f": temperatures,
            CHOICE: [OWN],
            "fleet_process": [row["process"]],
            "tech_group": row["tech_groups"].split()[:1],
            "regime": [row["regime"]],
            "share": [1.0],
            f"ratio_{row['regime']}": [2.0],
            **{name: [value] for name, value in parameters.items()},
        },
    )
    return values[f"{row['process']}_gain"]


def reproduce() -> Reproduction:
    rows = printed_rows("2006_permeation_fractions.csv")
    missing = (
        NotReproducible(
            "2006 Tables 1 to 4 and 12 to 19 (inventories)",
            "They need EMFAC's split of emissions by technology group and regime, its diurnal "
            "curves and the hourly temperatures, and none is printed. The five numbers of the "
            "recovered fleet are fitted to them, so the match above is no independent test. The "
            "trials that hold a part out come closer to one. scripts/recover_fleet.py runs them.",
        ),
        NotReproducible(
            "2006 Tables 6, 7, 9 and 10 (ratios and coefficients)",
            "They are inputs here. The test data and EMFAC rates behind them are not printed.",
        ),
    )
    return Reproduction(
        (*_constants(rows), *_increases()),
        errata=_errata(rows),
        not_reproducible=missing,
        fit_errors=tuple(_fit_errors()),
    )


def _constants(rows: Sequence[Row]) -> Iterator[Comparison]:
    for column, temperature in (("below_65", _COLD), ("above_110", _HOT)):
        having = [row for row in rows if row[column]]
        yield compare(
            METHOD,
            "2006 Tables 9 and 10 (constants, looked up through a fleet)",
            column,
            [row[column] for row in having],
            [fractions(row, [temperature])[0] for row in having],
        )


def _increases() -> Iterator[Comparison]:
    computed = inventories.as_printed(inventories.increases())
    for index, name in enumerate((*PRINTED_NAMES.values(), TOTAL)):
        cells = inventories.printed("increase_tpd")[..., index].ravel()
        ours, stated = computed[..., index].ravel(), cells.astype(float)
        share, floor, words = (0.05, 0, "5%") if name == TOTAL else (0.15, 0.1, "15% or 0.1")
        within = np.abs(ours - stated) <= np.maximum(share * stated, floor)
        digits = compare(METHOD, _INVENTORIES, name, cells.tolist(), ours)
        yield replace(digits, tolerance=words, ok=bool(within.all()))


def _fit_errors() -> Iterator[FitError]:
    stated = inventories.printed("increase_tpd")[..., -1]
    for trial, parameters in (
        ("All fitted, as above", {}),
        ("Not fitted: the illustrative fleet of the template", {CHOICE: OWN}),
    ):
        ours = inventories.as_printed(inventories.increases(**parameters))[..., -1]
        yield FitError(METHOD, _INVENTORIES, trial, *inventories.errors(ours, stated))
    for trial, cells, rms, worst in zip(*read_columns(HELD_OUT_FILE).values(), strict=True):
        yield FitError(METHOD, _INVENTORIES, trial, int(cells), float(rms), float(worst))


def _errata(rows: Sequence[Row]) -> tuple[Erratum, ...]:
    unheld = [fractions(row, [_FAR_OUT], correlation_high=_FAR_OUT)[0] for row in rows]
    from_grams = {f"ratio_{regime}": after / before for regime, (before, after) in _TABLE_7.items()}
    usual, other = (inventories.increases(**p)[:, 0, -1].sum() for p in ({}, from_grams))
    return errata(
        METHOD,
        "None unless the fleet has group 2 or 3, which would otherwise have no hot soak fraction.",
        f"Not held, {sum(f < 0 for f in unheld)} fractions would be negative at {_FAR_OUT:g} °F, "
        f"and they would run from {min(unheld):.2f} to {max(unheld):.2f}.",
        "None: the memo recommends the constants.",
        "With ratios of {:.2f} and {:.2f}, and the fleet kept, ".format(*from_grams.values())
        + f"the state's increase in 2005 would be {other / usual - 1:.1%} higher.",
    )
