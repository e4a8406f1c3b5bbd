"""Input that already includes ethanol: solving for the baseline without it."""

from workbook_engine.graph.model import Model
from workbook_engine.graph.operations import total
from workbook_engine.models.emfac_day.allocation import amounts_to_spread
from workbook_engine.models.emfac_day.processes import PROCESSES, TON_H

RULE = "The method solved for its baseline: with ethanol = baseline × (1 + gain)"
_CAVEAT = (
    "The input was taken to include ethanol already. The baseline is solved for, and the "
    "increase is the part of the input that is due to ethanol."
)


def back_out(model: Model) -> None:
    model.caveats.append(_CAVEAT)
    (_back_out_daily if "daily_combined" in model else _back_out_hourly)(model)


def _back_out_hourly(model: Model) -> None:
    given = model.sheet.section(
        "Input, which includes ethanol", source="EMFAC output, from the user", format="0.00"
    )
    for process, label in PROCESSES.items():
        with_ethanol = given.input(f"{process}_input", label, TON_H, headings=[process], minimum=0)
        model.replace(process, with_ethanol / (1 + model[f"{process}_gain"]), source=RULE)


def _back_out_daily(model: Model) -> None:
    """Solved for the day as a whole, so that it exactly undoes the forward calculation."""
    working = model.sheet.section("Backing ethanol out", source=RULE, format="0.0000")
    growth = {
        process: working.cell(
            f"{process}_growth",
            f"{label}, with ethanol over without",
            "",
            total(model[f"{process}_share"] * (1 + model[f"{process}_gain"])),
        )
        for process, label in PROCESSES.items()
    }
    diurnal_part = model["combined_diurnal_part"]
    growth["combined"] = working.cell(
        "combined_growth",
        "Combined figure, with ethanol over without",
        "",
        diurnal_part * growth["diurnal"] + (1 - diurnal_part) * growth["resting_loss"],
    )
    baseline = {name: model[f"daily_{name}"] / factor for name, factor in growth.items()}
    for process, amount in amounts_to_spread(model, baseline).items():
        model.replace(f"{process}_to_spread", amount, source=RULE)
