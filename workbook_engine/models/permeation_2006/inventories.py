"""The memo's Tables 12 to 19, and the model run on their baselines."""

from functools import cache
from typing import NamedTuple

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.inventories import DAILY
from workbook_engine.graph.evaluation import as_array, evaluate
from workbook_engine.graph.graph import Graph
from workbook_engine.models import built_in
from workbook_engine.models.emfac_day.processes import HOURS
from workbook_engine.models.emfac_day.years import YEAR
from workbook_engine.models.printed_inputs import printed_rows

METHOD = "permeation-2006"
TOTAL = "Total Evap"
PRINTED_NAMES = {
    "diurnal": "Diurnal",
    "resting_loss": "Resting",
    "running_loss": "Running",
    "hot_soak": "Hot Soak",
}
YEARS = (2005, 2010, 2015, 2020)
AREAS = ("South Coast AB", "Statewide")
# The memo's own temperatures, its Figure 6, are no table. These days of the 2004 memo stand in,
# for South Coast and for the rest of the state.
_DAYS = ("2004_south_coast_hourly.csv", "2004_sacramento_hourly.csv")


class Errors(NamedTuple):
    cells: int
    rms_percent: float
    worst_percent: float


@cache
def printed(column: str) -> Array:
    """The digits as printed, by area, year and process. The total follows the four processes."""
    rows = printed_rows("2006_inventory_effects.csv")
    cells = {(row["area"], int(row["year"]), row["process"]): row[column] for row in rows}
    processes = (*PRINTED_NAMES.values(), TOTAL)
    return np.array([[[cells[a, y, p] for p in processes] for y in YEARS] for a in AREAS])


def apart(column: str) -> Array:
    """South Coast and the rest of the state, since Statewide contains South Coast."""
    return np.diff(printed(column).astype(float), axis=0, prepend=0)


def increases(warmer: float = 0, /, **parameters: object) -> Array:
    """The model's increases, in the shape of `apart`, on days that are `warmer` °F."""
    graph, inputs = _on_baselines()
    wanted = [*(f"increase_from_{process}" for process in PRINTED_NAMES), "total_increase"]
    changes = {name: as_array(value) for name, value in parameters.items()}
    changes["temperature_f"] = inputs["temperature_f"] + warmer
    values = evaluate(graph, inputs | changes, graph.upstream(wanted))
    return np.hstack([values[name] for name in wanted]).reshape(len(AREAS), len(YEARS), -1)


def as_printed(ours: Array) -> Array:
    """Back from `apart` to South Coast and Statewide."""
    return ours.cumsum(axis=0)


def errors(ours: Array, stated: Array) -> Errors:
    percent = 100 * (ours / stated.astype(float) - 1).ravel()
    worst = percent[np.abs(percent).argmax()]
    return Errors(percent.size, float(np.sqrt(np.mean(percent**2))), float(worst))


@cache
def _on_baselines() -> tuple[Graph, dict[str, Array]]:
    graph, baselines = built_in(METHOD).graph(DAILY), apart("mtbe_tpd")
    days = [[row["B"] for row in printed_rows(day)] for day in _DAYS]
    inputs = {node.name: as_array(node.default) for node in graph.given} | {
        "hour": as_array(HOURS),
        "temperature_f": np.array(days, float).repeat(len(YEARS), axis=0),
        YEAR: np.array(YEARS * len(AREAS), float)[:, None],
        "daily_combined": as_array(0),
    }
    for index, process in enumerate(PRINTED_NAMES):
        inputs[f"daily_{process}"] = baselines[..., index].reshape(-1, 1)
    return graph, inputs
