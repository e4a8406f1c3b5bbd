"""EMFAC output as a model's scenarios, each with the options that it needs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from workbook_engine.emfac.air_basins import with_air_basins
from workbook_engine.emfac.amending import amended
from workbook_engine.emfac.inventories import DAILY, read_inventories
from workbook_engine.graph.model import Model
from workbook_engine.models.emfac_day.years import without_year_warnings
from workbook_engine.study.reader import Flags, Reader
from workbook_engine.study.scenario import Reading
from workbook_engine.tables.files import Progress

INCLUDES_ETHANOL, SPECIATE = "includes-ethanol", "speciate"
OPTIONS = (DAILY, INCLUDES_ETHANOL, SPECIATE)  # in the order in which they apply


def _about_files(flags: Flags) -> Flags:
    return {name: value for name, value in flags.items() if name != "speciate"}


class InventoryReader(Reader):
    flags: Mapping[str, str] = {
        **dict.fromkeys(("temperatures", "utc_offset", "pollutant", "includes_ethanol"), ""),
        "speciate": "speciation_fuel",
    }

    def read(
        self, model: Model, paths: Sequence[Path], flags: Flags, progress: Progress | None
    ) -> Reading:
        return read_inventories(paths, progress=progress, **_about_files(flags))

    def amend(self, reading: Reading, flags: Flags) -> Reading:
        return amended(reading, **_about_files(flags))

    def complete(self, reading: Reading, flags: Flags) -> Reading:
        asked = [
            option for option in (INCLUDES_ETHANOL, SPECIATE) if option.replace("-", "_") in flags
        ]

        def options(given: tuple[str, ...]) -> tuple[str, ...]:
            # Release 1.0.0 recorded two options as the one word daily-includes-ethanol.
            words = " ".join((*given, *asked))
            return tuple(option for option in OPTIONS if option in words)

        scenarios = tuple(replace(s, options=options(s.options)) for s in reading.scenarios)
        return with_air_basins(replace(without_year_warnings(reading), scenarios=scenarios))
