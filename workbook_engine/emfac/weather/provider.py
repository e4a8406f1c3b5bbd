"""What every source of temperatures gives: a day for each scenario, and words about it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.keys import Key
from workbook_engine.tables.files import SourceFile


@dataclass(frozen=True)
class Day:
    degrees: Array  # °F in hours 0 to 23
    basis: str = ""  # the days or months that it stands on
    # Each warning with what it is about, so that it is said once for all scenarios.
    doubts: Mapping[str, str] = field(default_factory=dict)


@dataclass(kw_only=True)
class Provider(ABC):
    description: str
    file: SourceFile | None = None
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()

    @abstractmethod
    def day(self, key: Key) -> Day: ...

    def warnings_for(self, keys: Sequence[Key]) -> list[str]:
        return list(self.warnings)
