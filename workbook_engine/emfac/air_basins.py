"""California's air basins, by which plans report. A sub-area's name holds its basin's code."""

import re
from dataclasses import replace

from workbook_engine.study.scenario import Reading

AIR_BASINS = {
    "GBV": "Great Basin Valleys",
    "LC": "Lake County",
    "LT": "Lake Tahoe",
    "MC": "Mountain Counties",
    "MD": "Mojave Desert",
    "NC": "North Coast",
    "NCC": "North Central Coast",
    "NEP": "Northeast Plateau",
    "SC": "South Coast",
    "SCC": "South Central Coast",
    "SD": "San Diego",
    "SF": "San Francisco Bay Area",
    "SJV": "San Joaquin Valley",
    "SS": "Salton Sea",
    "SV": "Sacramento Valley",
}
_CODE = re.compile(r"\((\w+)(?:[/-]\w+)?\)$")  # Riverside (MD/SCAQMD) names its district too


def air_basin(area: str) -> str:
    """The basin of a sub-area, and nothing for any other area."""
    code = _CODE.search(area.upper())
    return f"{AIR_BASINS[code[1]]} air basin" if code and code[1] in AIR_BASINS else ""


def with_air_basins(reading: Reading) -> Reading:
    placed = (
        replace(each, part_of=air_basin(each.keys.get("area", ""))) for each in reading.scenarios
    )
    return replace(reading, scenarios=tuple(placed))
