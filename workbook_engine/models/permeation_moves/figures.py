"""What shows a reader where the result comes from: the charts, and what --sensitivity moves."""

from workbook_engine.graph.model import Model
from workbook_engine.graph.nodes import Lever, Range
from workbook_engine.graph.operations import ratio
from workbook_engine.graph.sections import Section
from workbook_engine.models.permeation_moves import OURS
from workbook_engine.models.permeation_moves.constants import TANKS

_TENTH = Range(0.9, 1.1)
_RISES = tuple(f"{mode}_rise_{era}" for era in TANKS for mode in ("running", "hot_soak"))
LEVERS = [
    Lever("temperature", "The day cooler or warmer", ("temperature_f",), "add", Range(-5, 5)),
    Lever("extra_age", "Years added to every vehicle's age", ("extra_age",), "add", Range(-2, 2)),
    Lever("vehicles", "The number of vehicles", ("vehicles_of_age",), "scale", _TENTH),
    Lever("base_rates", "All base rates", ("thc_g_per_h",), "scale", _TENTH),
    Lever("ethanol_factors", "All ethanol factors", ("ethanol_over_e0",), "scale", _TENTH),
    Lever("tank_rises", "How much driving warms the tanks", _RISES, "scale", Range(0, 2)),
]


def declare_figures(model: Model, ages: Section) -> None:
    model.sheet.section("Ages", source=OURS).cell(
        "vehicles_with_fitted_ages", "Vehicles whose ages are fitted, not their own", "",
        (model["vehicles"] * model["ages_are_fitted"]).as_unit(""), summary=True, additive=True,
        format="#,##0",
    )  # fmt: skip
    percentages = ages.section("Part of the whole", format="0.0")
    parts = {
        label: percentages.column(
            f"percent_of_{name}", label, "%",
            (100 * ratio(model[part], model[whole], if_zero=0)).as_unit("%"),
        )
        for name, label, part, whole in (
            ("vehicles", "Vehicles", "vehicles_of_age", "total_vehicles"),
            ("increase", "Increase", "increase", "total_increase"),
        )
    }  # fmt: skip
    title = "Each model year's part of the whole (the last includes all older)"
    model.chart(title, model["model_year"], parts)
    temperatures = {"Ambient": model["temperature_f"], "Parked tank": model["parked_tank"]}
    temperatures |= {f"Running, {t}": model[f"running_tank_{era}"] for era, t in TANKS.items()}
    model.chart("Temperatures", model["hour"], temperatures, style="line")
    factors = {f"Model years {t}": model[f"temperature_factor_{era}"] for era, t in TANKS.items()}
    model.chart("Permeation over its base rate", model["hour"], factors, style="line")
