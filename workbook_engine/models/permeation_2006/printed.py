"""The 2006 memo. Of its results, only the correlations' constants follow from what it prints."""

from collections.abc import Sequence

from workbook_engine.basics.arrays import Array
from workbook_engine.models.printed_inputs import Row, errata, printed_rows, run
from workbook_engine.study.printed import NotReproducible, Reproduction, compare

METHOD = "permeation-2006"
_COLD, _HOT, _FAR_OUT = 64.0, 111.0, 130.0


def fractions(row: Row, temperatures: Sequence[float], **parameters: float) -> Array:
    """One correlation through the whole model: at a ratio of 2, a one-row fleet's gain is f."""
    values = run(
        METHOD,
        {
            "temperature_f": temperatures,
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
    capped = [row for row in rows if row["above_110"]]
    comparisons = tuple(
        compare(
            METHOD,
            "2006 Tables 9 and 10 (constants, looked up through a fleet)",
            column,
            [row[column] for row in having],
            [fractions(row, [temperature])[0] for row in having],
        )
        for column, having, temperature in (("below_65", rows, _COLD), ("above_110", capped, _HOT))
    )
    unheld = [fractions(row, [_FAR_OUT], correlation_high=_FAR_OUT)[0] for row in rows]
    slips = errata(
        METHOD,
        "None unless the fleet has group 2 or 3, which would otherwise have no hot soak fraction.",
        f"Not held, {sum(f < 0 for f in unheld)} fractions would be negative at {_FAR_OUT:g} °F, "
        f"and they would run from {min(unheld):.2f} to {max(unheld):.2f}.",
        "None: the memo recommends the constants.",
    )
    missing = (
        NotReproducible(
            "2006 Tables 1 to 4 and 12 to 19 (inventories)",
            "They need EMFAC's split of emissions by technology group and regime, its diurnal "
            "curves and the hourly temperatures, and none is printed. The illustrative fleet is "
            "not fitted to them.",
        ),
        NotReproducible(
            "2006 Tables 6, 7, 9 and 10 (ratios and coefficients)",
            "They are inputs here. The test data and EMFAC rates behind them are not printed.",
        ),
    )
    return Reproduction(comparisons, errata=slips, not_reproducible=missing)
