"""Which of a weather file's columns tell the date and the time."""

import re
from dataclasses import dataclass

from workbook_engine.emfac.weather.files.timestamps import CLOCK, split_stamp
from workbook_engine.errors import InputError
from workbook_engine.tables.cells import name_key, split_heading, tidy
from workbook_engine.tables.table import Table

_BESIDE = (
    r"(?:local|standard|utc|gmt|lst|p[sd]t|iso|obs|observation|observed|reading|sample|measurement"
    r"|start|unix|of|and)*"
)
_TIME = re.compile(
    rf"{_BESIDE}(?:date{_BESIDE}time|date|time|timestamp|valid|dt|datehour"
    rf"|hours?|hr|hourofday|timeofday|hourid|hourending|hourbeginning){_BESIDE}\d{{0,4}}"
)
_PARTS = {"year": ("year", "yr"), "month": ("month", "mo"), "day": ("day", "dy")}
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class TimeColumns:
    # Of these: a stamp; or a clock, perhaps with a minute, and a date or a year, month and day.
    columns: dict[str, int]
    has_minutes: bool = False

    @property
    def date(self) -> bool:
        return bool(self.columns.keys() & {"stamp", "date", "day"})

    @property
    def is_series(self) -> bool:
        return self.date or self.has_minutes


def is_time_heading(heading: str) -> bool:
    return bool(_TIME.fullmatch(name_key(split_heading(tidy(heading))[0])))


def time_columns(table: Table) -> TimeColumns:
    rows = [cells for _, cells in table.first_chunk[:_SAMPLE_ROWS]]
    if not rows:
        raise InputError(f"{table.name}: there are no rows under the headings. Fill them in.")
    # Local times come first, where a file has both. A data frame's index has no heading.
    named = [at for at, heading in enumerate(table.headings) if is_time_heading(heading)]
    named.sort(key=lambda at: bool(re.search("(?i)utc|gmt", table.headings[at])))
    samples = {
        at: [text for row in rows if at < len(row) and (text := tidy(row[at]))]
        for at in named or [0]
    }
    stamps = {at: [s for s in map(split_stamp, cells) if s] for at, cells in samples.items()}
    dated = [at for at in stamps if 2 * len(stamps[at]) > len(samples[at])]
    clocks = [at for at in named if at not in dated and "date" not in table.headings[at].lower()]
    # A spreadsheet may give each mere date the time 00:00.
    timed = [at for at in dated if len({clock for _, clock in stamps[at]}) > 1]
    if timed or (dated and not clocks):
        return TimeColumns({"stamp": (timed or dated)[0]})
    if not named:
        raise table.missing(["the hour or time"], "Head a column hour, or time.")
    if not clocks:
        return TimeColumns({"stamp": named[0]})  # whose cells are then refused, by their line
    columns = {"clock": clocks[0]}
    parts = table.find_all(_PARTS)
    if dates := dated or [at for at in named if at not in clocks]:
        columns["date"] = dates[0]
    elif {"month", "day"} <= parts.keys():
        columns |= parts
    elif any(re.search(r"\d[-/.]\w+[-/.]\d", cell) for cell in samples[clocks[0]][:1]):
        return TimeColumns({"stamp": clocks[0]})
    if len(columns) > 1:
        return TimeColumns(columns | table.find_all({"minute": ("minute",)}))
    times = filter(None, map(CLOCK.fullmatch, samples[clocks[0]]))
    by_season = table.has("season", "month", "season_month", "monthID")
    return TimeColumns(columns, not by_season and any(int(t["minute"] or 0) for t in times))
