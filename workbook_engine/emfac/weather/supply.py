"""Each scenario's day of temperatures, with all that the user is told about them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from workbook_engine.basics.arrays import Array
from workbook_engine.basics.wording import listed
from workbook_engine.emfac.keys import Key
from workbook_engine.emfac.weather.temperatures import THREE_WAYS, load_temperatures
from workbook_engine.errors import InputError
from workbook_engine.tables.files import SourceFile


@dataclass
class Weather:
    days: list[Array] = field(default_factory=list)  # for each scenario, °F in hours 0 to 23
    sources: list[str] = field(default_factory=list)  # for each scenario's preamble
    files: list[SourceFile] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, frozenset[int]] = field(default_factory=dict)  # with their scenarios


def weather_for(
    keys: Sequence[Key],
    inputs: Sequence[str],
    own: Sequence[Array | None],
    temperatures: str | None = None,
    utc_offset: float | None = None,
) -> Weather:
    """`inputs` names each scenario's file, and `own` has the day that it brings, if any."""
    lacking = [at for at, day in enumerate(own) if day is None]
    names = listed(inputs[at] for at in lacking)
    having = listed(name for name, day in zip(inputs, own, strict=True) if day is not None)
    if lacking and temperatures is None:
        raise InputError(f"{names}: there are no temperatures. {THREE_WAYS}")
    supplied = None if temperatures is None else load_temperatures(temperatures)
    weather = Weather(files=[supplied.file] if supplied and supplied.file else [])
    for key, day in zip(keys, own, strict=True):
        source = "from the input"
        if day is None:
            assert supplied
            day, source = supplied.of(key), supplied.description
        weather.days.append(day)
        weather.sources.append(source)
    if supplied and lacking:
        weather.notes += [f"Temperatures for {names}: {supplied.description}.", *supplied.notes]
        doubts = supplied.doubts([keys[at] for at in lacking])
        weather.warnings |= dict.fromkeys(doubts, frozenset(lacking))
        if having:
            weather.notes.append(f"Temperatures in {having} were kept.")
    elif supplied:
        unused = f"--temperatures was not used, because the input ({having}) has its own."
        weather.warnings[unused] = frozenset(range(len(keys)))
    return weather
