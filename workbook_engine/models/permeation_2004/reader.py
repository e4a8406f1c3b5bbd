"""EMFAC output for the 2004 method, which knows no later fleet."""

from workbook_engine.models.emfac_day.reader import InventoryReader
from workbook_engine.models.emfac_day.years import with_year_warnings
from workbook_engine.study.reader import Flags
from workbook_engine.study.scenario import Reading


class DatedReader(InventoryReader):
    def complete(self, reading: Reading, flags: Flags) -> Reading:
        return with_year_warnings(super().complete(reading, flags))
