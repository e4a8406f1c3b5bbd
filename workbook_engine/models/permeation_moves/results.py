"""The day's THC on each fuel, and the model years that the increase comes from."""

from workbook_engine.graph.expr import Expr, as_expr
from workbook_engine.graph.model import Model
from workbook_engine.graph.operations import ratio, total, total_where, where
from workbook_engine.models.emfac_day.processes import TON_DAY
from workbook_engine.models.permeation_moves import OURS
from workbook_engine.models.permeation_moves.fleet import Fleet

# Each with the model year that follows it. The base rate falls from 1996 to 1999, and from 2016.
_GROUPS = {"to 1995": 1996, "1996 to 1998": 1999, "1999 to 2015": 2016}
_NEWEST = "from 2016"


def declare_results(
    model: Model, fleet: Fleet, on_e0: Expr, on_ethanol: Expr, increase: Expr
) -> dict[str, Expr]:
    """Takes columns of the table of ages, and returns the THC on each fuel."""
    ages, _, model_year, vehicles = fleet
    day = model.sheet.section("Results for the day", source=OURS, format="0.00")
    by_group = day.section("Results by model year")

    def percent(e0: Expr, added: Expr) -> Expr:
        return (100 * ratio(added, e0, if_zero=0)).as_unit("%")

    def tons(name: str, label: str, formula: Expr, summary: bool = False) -> Expr:
        return day.cell(name, label, TON_DAY, formula, additive=True, summary=summary)

    e0 = tons("thc_e0", "THC on E0", total(on_e0))
    e10 = tons("thc_e10", "THC on E10", total(on_ethanol))
    e15 = tons("thc_e15", "THC on E15", total(on_ethanol), summary=True)
    added = tons("total_increase", "THC added by E10 over E0", e10 - e0)
    overall = day.cell("total_percent", "Percent increase", "%", percent(e0, added), format="0.0")
    counted = day.cell(
        "total_vehicles", "Vehicles", "vehicle", total(vehicles), additive=True, format="#,##0"
    )

    group = ages.section("Part of the whole").column("group", "Model years", "", _group(model_year))
    grid, unexplained = {}, added
    for words in (*_GROUPS, _NEWEST):
        title, suffix = f"Model years {words}", words.replace(" ", "_")
        cells = [
            by_group.cell(
                f"{name}_{suffix}", f"{title}: {label}", TON_DAY,
                total_where(column, group, words), additive=True,
            )
            for name, label, column in (
                ("thc_e0", "THC on E0", on_e0),
                ("increase", "increase", increase),
                ("thc_e10", "THC on E10", on_ethanol),
            )
        ]  # fmt: skip
        share = by_group.cell(
            f"percent_{suffix}",
            f"{title}: percent increase",
            "%",
            percent(*cells[:2]),
            format="0.0",
        )
        count = by_group.cell(
            f"vehicles_{suffix}", f"{title}: vehicles", "vehicle",
            total_where(vehicles, group, words), additive=True, format="#,##0",
        )  # fmt: skip
        grid[title] = [*cells, share, count]
        unexplained -= cells[1]
    grid["All model years"] = [e0, added, e10, overall, counted]
    headings = ["THC on E0", "Increase", "THC on E10", "Increase", "Fleet"]
    model.summarise(added, headings=headings, grid=grid)
    day.check(
        "model_years_do_not_add_up",
        "The model years' increases do not add up to the total",
        abs(unexplained) > 1e-6,
    )
    return {"E0": e0, "E10": e10, "E15": e15}


def _group(model_year: Expr) -> Expr:
    words = as_expr(_NEWEST)
    for earlier, following in reversed(_GROUPS.items()):
        words = where(model_year < following, earlier, words)
    return words
