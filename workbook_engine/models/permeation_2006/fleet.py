"""The fleet table, and the weighted sums that stand for the whole fleet in each hour."""

from collections.abc import Mapping

from workbook_engine.basics.shipped_files import TEMPLATES
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.model import Model
from workbook_engine.graph.operations import count, lookup, total_where, where
from workbook_engine.models.data_files import read_columns
from workbook_engine.models.permeation_2006.correlations import (
    CORRELATED,
    TECH_GROUPS,
    TERMS,
    Correlations,
)
from workbook_engine.models.regime_memo.regimes import FLEET_PROCESSES, REGIMES, SHARE_TOLERANCE

_SUMMED = "2006 memo, Equation 1, summed over the fleet"
_NONE = "none"


def declare_fleet(
    model: Model, ratios: Mapping[str, Expr], correlations: Correlations
) -> dict[str, dict[str, Expr]]:
    """By process, the sum of share × (ratio − 1) as "excess", and of that times each of TERMS."""
    table = model.table(
        "fleet",
        "Fleet",
        read_columns(TEMPLATES / "fleet.csv"),
        source="The user's fleet, or else this program's illustrative one",
        origin="",
        note="Shares of each process's emissions without ethanol. They are illustrative, not "
        "CARB's, unless you have replaced them.",
    )
    process = table.input(
        "fleet_process", "Process", headings=["process"], choices=FLEET_PROCESSES, key=True
    )
    group = table.input("tech_group", "Technology group", choices=TECH_GROUPS, key=True)
    regime = table.input("regime", "Regime", choices=REGIMES, key=True)
    share = table.input(
        "share", "Share", minimum=0, maximum=1, origin="illustrative", format="0.0000", vary=False
    )

    working = table.section("Working", source=_SUMMED, format="0.0000")
    whole = working.column(
        "process_shares", "Sum of the process's shares", "", total_where(share, process, process)
    )
    above_normal = where(regime == "moderate", ratios["moderate"], ratios["high"])
    ratio = working.column(
        "regime_ratio", "Ratio", "", where(regime == "normal", ratios["normal"], above_normal)
    )
    excess = working.column("excess", "Share × (ratio − 1)", "", share * (ratio - 1))
    correlated = (process == CORRELATED[0]) | (process == CORRELATED[1])
    its_key = where(correlated, correlations.key_of(process, group, regime), _NONE)
    key = working.column("fleet_key", "Its correlation", "", its_key)

    weighting = table.section("Correlation × share × (ratio − 1)", source=_SUMMED)
    weighted = {"excess": excess}
    for term, label in TERMS.items():
        found = lookup(correlations.terms[term], correlations.keys, key)
        weighted[term] = weighting.column(
            f"weighted_{term}",
            label,
            "",
            where(key == _NONE, 0, excess * found),
            format="0.0000E+00",
        )

    table.check(
        "shares_do_not_sum_to_one",
        "The fleet's shares of a process do not sum to 1",
        abs(whole - 1) > SHARE_TOLERANCE,
        severity="input",
    )
    table.check(
        "process_without_fleet",
        "The fleet has no rows for one of the four processes",
        count(process == "diurnal")
        * count(process == "resting")
        * count(process == "hot_soak")
        * count(process == "running_loss")
        == 0,
        severity="input",
    )
    return {name: _sums(model, name, process, weighted) for name in FLEET_PROCESSES}


def _sums(model: Model, name: str, process: Expr, weighted: Mapping[str, Expr]) -> dict[str, Expr]:
    section = model.shared.section(f"Fleet sums: {name.replace('_', ' ')}", source=_SUMMED)
    labels = TERMS if name in CORRELATED else {"excess": "Share × (ratio − 1)"}
    return {
        term: section.cell(
            f"fleet_{name}_{term}",
            f"{label}, summed over the fleet",
            "",
            total_where(weighted[term], process, name),
            format="0.0000E+00" if name in CORRELATED else "0.0000",
        )
        for term, label in labels.items()
    }
