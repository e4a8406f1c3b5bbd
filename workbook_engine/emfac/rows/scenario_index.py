"""Which scenario each row of an EMFAC table belongs to."""

import re
from collections.abc import Collection

import numpy as np

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.keys import Key, fold, require_few_scenarios, standard_key, stated_key
from workbook_engine.emfac.rows.batches import Batch
from workbook_engine.emfac.rows.labels import KEY_COLUMNS
from workbook_engine.errors import InputError
from workbook_engine.tables.cells import name_key, quoted
from workbook_engine.tables.table import Table


class ScenarioIndex:
    def __init__(self, table: Table, columns: Collection[str]) -> None:
        self.numbers: dict[Key, int] = {}  # of the scenarios with rows that count
        self.regions: dict[Key, str] = {}  # of the scenarios that are sub-areas
        self._table = table
        self._columns = set(columns)
        self._default = stated_key(table.preamble)
        self._spellings: dict[Key, Key] = {}  # of every scenario seen, by its folded key
        self._first_lines: list[int] = []

    @property
    def seen(self) -> list[Key]:
        return list(self._spellings.values())

    def notice(self, batch: Batch) -> None:
        """Remember a batch's scenarios, so that none can vanish with its rows unremarked."""
        for combination in batch.combinations(*KEY_COLUMNS)[0]:
            self._key(*combination)
        require_few_scenarios(len(self._spellings), self._table.name)

    def number(self, batch: Batch) -> Array:
        """Each row's scenario, numbered in order of first appearance."""
        combinations, of_row = batch.combinations(*KEY_COLUMNS)
        first_rows = np.flatnonzero(np.diff(np.maximum.accumulate(of_row), prepend=-1))
        keys = [self._key(*combination) for combination in combinations]
        for key, line in zip(keys, batch.lines[first_rows].tolist(), strict=True):
            if key in self.numbers:
                continue
            if "year" in self._columns and not re.fullmatch(r"\d{4}", key.year):
                raise InputError(
                    f"{self._table.place(line)}: {quoted(key.year)} is not a year. Correct it, "
                    "or remove the row if it is a total."
                )
            self.numbers[key] = len(self.numbers)
            self._first_lines.append(line)
        numbers: Array = np.array([self.numbers[key] for key in keys])[of_row]
        return numbers

    def require_whole_keys(self, keys: Collection[Key]) -> None:
        for position, name in enumerate(Key._fields):
            blank = [self.numbers[key] for key in keys if not key[position]]
            if 0 < len(blank) < len(keys):
                raise InputError(
                    f"{self._table.place(self._first_lines[blank[0]])}: the {name} is empty, so "
                    "this row belongs to no scenario. Fill it in, or remove the row "
                    "if it is a total."
                )

    def _key(self, region: str, sub_area: str, year: str, season: str) -> Key:
        """A scenario's key, in the spelling that came first."""
        if name_key(sub_area) == "allsubareas":
            sub_area = ""
        key = standard_key(
            (sub_area or region) if self._columns & {"region", "sub_area"} else self._default.area,
            year if "year" in self._columns else self._default.year,
            season if "season" in self._columns else self._default.season,
        )
        key = self._spellings.setdefault(key.folded(), key)
        if sub_area and region not in ("", sub_area):
            first = self.regions.setdefault(key, region)
            if fold(first) != fold(region):
                raise InputError(
                    f"{self._table.name}: {key.label} comes under both {first} and {region}, and "
                    "could count twice. Put the two in different files."
                )
        return key
