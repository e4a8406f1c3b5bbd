"""Live checks: parts add to wholes, fractions are physical, and the curves are in range."""

from functools import reduce
from operator import or_

from workbook_engine.graph.model import Model
from workbook_engine.models.permeation_2004.curves import Curves

_PROCESSES = ("diurnal", "running", "hot_soak")
_TOLERANCE = 1e-7  # ton/h


def declare(model: Model, curves: Curves) -> None:
    sheet = model.sheet.section("Range", source="Check added by this program")
    ambient, tank = model["temperature_f"], model["tank_temperature"]
    outside = sheet.column(
        "outside_printed_range",
        "Outside printed range",
        "",
        (ambient < curves.temperature("ambient_low"))
        | (ambient > curves.temperature("ambient_high"))
        | ((ambient < curves.temperature("diurnal_low")) & (model["diurnal"] > 0))
        | (tank < curves.temperature("tank_low"))
        | (tank > curves.temperature("tank_high")),
        flag=True,
    )
    sheet.check(
        "hours_outside_printed_range",
        "Hours outside the curves' printed range, where they are extrapolated",
        outside > 0,
        severity="warning",
    )

    gaps = [
        model[f"{p}_permeation"] + model[f"{p}_non_permeation"] - model[f"{p}_baseline"]
        for p in _PROCESSES
    ]
    # A warning only: Table 2's variant fails it by design, and no result depends on P, Z or AJ.
    sheet.check(
        "parts_do_not_add_up",
        "Hours in which permeation and the rest do not add up to the baseline",
        reduce(or_, (abs(gap) > _TOLERANCE for gap in gaps)),
        severity="warning",
    )
    fractions = [model[f"{process}_fraction"] for process in _PROCESSES]
    sheet.check(
        "fractions_out_of_range",
        "Hours with a permeation fraction outside 0 to 1",
        reduce(or_, ((fraction < 0) | (fraction > 1) for fraction in fractions)),
    )
    sheet.check(
        "ratios_below_one",
        "Hours with an ethanol ratio below 1",
        reduce(or_, (model[f"{process}_ratio"] < 1 for process in _PROCESSES)),
    )
