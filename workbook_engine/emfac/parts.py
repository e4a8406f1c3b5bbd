"""What one table says about one scenario, before files are put together."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from workbook_engine.basics.arrays import Array
from workbook_engine.emfac.keys import Key
from workbook_engine.errors import InputError

EMISSIONS = ("diurnal", "hot_soak", "running_loss", "resting_loss")
ACTIVITY = ("vehicles", "vmt_thousands", "trips", "gasoline_kgal")
POLLUTANTS = ("TOG", "ROG")  # in order of preference

FIRST_VERSION_WITH_ETHANOL = 2007
FIRST_VERSION_WITHOUT_RESTING = 2021
FIRST_YEAR_WITH_ETHANOL = 2004


@dataclass(frozen=True, eq=False)
class Origin:
    """The table that parts came from."""

    name: str
    layout: str
    version: int | None = None
    pollutant: str = ""
    later_layout: bool = False  # one that only EMFAC2007 and later write
    preamble: tuple[str, ...] = ()  # given where it is to be shown as it stands

    @property
    def description(self) -> str:
        return f"EMFAC{self.version} {self.layout}" if self.version else self.layout


@dataclass(frozen=True, slots=True)
class Part:
    key: Key
    origin: Origin
    # 24 values for each hourly measure and one for each daily. Without a resting loss, the
    # diurnal figure stands for both.
    values: dict[str, Array]
    classes: frozenset[str] | None = None  # None where the table does not tell them apart
    temperatures: Array | None = None

    @property
    def has_emissions(self) -> bool:
        return "diurnal" in self.values

    @property
    def daily(self) -> bool:
        return len(self.values["diurnal"]) == 1

    @property
    def includes_ethanol(self) -> bool | None:
        """Whether EMFAC has already counted ethanol permeation. None where that is unknown."""
        version = self.origin.version
        if version and version < FIRST_VERSION_WITH_ETHANOL:
            return False
        if not (version or self.origin.later_layout):
            return None
        year = re.fullmatch(r"\d{4}", self.key.year)
        return not year or int(year[0]) >= FIRST_YEAR_WITH_ETHANOL


class UnrelatedError(InputError):
    """A table of EMFAC's that holds nothing of use here. Beside others, it is passed over."""

    def __init__(self, name: str, problem: str, cure: str, keys: Collection[Key] = ()) -> None:
        super().__init__(f"{name}: {problem}. {cure}")
        self.remark = f"{name}: passed over, since {problem}."
        self.keys = keys  # its scenarios, where they are known


@dataclass
class Account:
    """What the user is told about a reading."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    passed_over: list[UnrelatedError] = field(default_factory=list)
