"""What readers hand to the engine: scenarios, and an account of where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

# Floats with NaN for "not given", or text in an array of objects.
Array = NDArray[Any]


@dataclass(frozen=True)
class Field:
    """A column that a table in a file must or may have."""

    name: str
    aliases: tuple[str, ...] = ()
    text: bool = False
    required: bool = True
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    unit: str = ""  # if given, another unit in the file is converted or refused


@dataclass(frozen=True)
class SourceFile:
    name: str  # without its folder, which is nobody's business
    sha256: str


@dataclass(frozen=True)
class Scenario:
    """The inputs of one sheet."""

    label: str
    values: Mapping[str, Array | float]  # by input name: a column, or a single cell
    keys: Mapping[str, str] = field(default_factory=dict)  # such as area, year and season
    daily: bool = False  # daily totals, which the model must spread over the hours
    preamble: tuple[str, ...] = ()  # at most seven lines for the top of the sheet
    places: tuple[str, ...] = ()  # for messages: where each row stands in its file


@dataclass(frozen=True)
class Reading:
    scenarios: tuple[Scenario, ...]
    files: tuple[SourceFile, ...] = ()
    notes: tuple[str, ...] = ()  # what was read, kept and left out
    warnings: tuple[str, ...] = ()
    # For a warning that is not about all scenarios: the indexes of those that it is about.
    concerned: Mapping[str, frozenset[int]] = field(default_factory=dict)

    def only(self, indexes: Sequence[int]) -> "Reading":
        """Some of the scenarios, with the warnings that concern them."""
        kept = [w for w in self.warnings if set(self.concerned.get(w, indexes)) & set(indexes)]
        scenarios = tuple(self.scenarios[index] for index in indexes)
        return Reading(scenarios, self.files, self.notes, tuple(kept))
