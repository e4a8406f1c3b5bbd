"""What readers hand to the engine: scenarios, and an account of where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbook_engine.basics.arrays import Array
from workbook_engine.tables.files import SourceFile


@dataclass(frozen=True)
class Scenario:
    """The inputs of one sheet."""

    label: str
    values: Mapping[str, Array | float]  # by input name: a column, or a single cell
    keys: Mapping[str, str] = field(default_factory=dict)  # such as area, year and season
    options: tuple[str, ...] = ()  # of the model, which these inputs need
    preamble: tuple[str, ...] = ()  # at most seven lines for the top of the sheet
    places: tuple[str, ...] = ()  # for messages: where each row stands in its file
    table_places: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of further tables
    part_of: str = ""  # a larger area, for which a summary gives a total too


@dataclass(frozen=True)
class Reading:
    scenarios: tuple[Scenario, ...]
    files: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()  # what was read, kept and left out
    warnings: tuple[str, ...] = ()
    # For a warning that is not about all scenarios: the indexes of those that it is about.
    concerned: Mapping[str, frozenset[int]] = field(default_factory=dict)
    cautions: tuple[str, ...] = ()  # warnings about this reading alone, which no workbook records

    def only(self, indexes: Sequence[int]) -> "Reading":
        """Some of the scenarios, with the warnings that concern them."""
        kept = [w for w in self.warnings if set(self.concerned.get(w, indexes)) & set(indexes)]
        scenarios = tuple(self.scenarios[index] for index in indexes)
        return Reading(scenarios, self.files, self.notes, tuple(kept), cautions=self.cautions)
