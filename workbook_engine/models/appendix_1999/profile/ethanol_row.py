"""An MTBE fuel's profile seldom lists ethanol, and the adjusted profiles need a row for it."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbook_engine.study.reader import Flags, Reader
from workbook_engine.study.scenario import Reading, Scenario

_ROW: dict[str, Any] = {"species": "Ethanol (added)", "class": "ethanol", "wt_percent": 0.0}


class ProfileReader(Reader):
    def complete(self, reading: Reading, flags: Flags) -> Reading:
        scenarios, notes = [], []
        for scenario in reading.scenarios:
            lacks_it = "ethanol" not in np.asarray(scenario.values["class"])
            scenarios.append(_extended(scenario) if lacks_it else scenario)
            if lacks_it:
                notes.append(f"{scenario.label}: no species of class ethanol, so a row is added.")
        return replace(reading, scenarios=tuple(scenarios), notes=(*reading.notes, *notes))


def _extended(scenario: Scenario) -> Scenario:
    values = {name: np.append(column, _ROW[name]) for name, column in scenario.values.items()}
    return replace(scenario, values=values, places=(*scenario.places, scenario.label))
