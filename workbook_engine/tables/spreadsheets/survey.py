"""What is known of a sheet before its values are read."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, fromstring
from zipfile import ZipFile

Place = tuple[int, int]  # row and column, from 0

_BUILT_IN_PERCENT_FORMATS = {9: "0%", 10: "0.00%"}


@dataclass
class Survey:
    """calamine gives an error or an uncalculated formula as a blank, and 7% as 0.07."""

    rows: set[int] = field(default_factory=set)  # those that hold anything
    columns: set[int] = field(default_factory=set)
    texts: dict[Place, str] = field(default_factory=dict)  # in place of calamine's values
    percentages: set[Place] = field(default_factory=set)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    zero_results: set[Place] = field(default_factory=set)  # of formulas
    has_other_results: bool = False
    closed_up: bool = False  # calamine was given the sheet without its empty rows and columns

    @property
    def extent(self) -> int:
        """How many cells calamine will set memory aside for."""
        if self.closed_up or not self.rows:
            return len(self.rows) * len(self.columns)
        return (max(self.rows) - min(self.rows) + 1) * (max(self.columns) - min(self.columns) + 1)


def local(name: str) -> str:
    """A tag or attribute without its namespace, which differs in Strict files."""
    return name.rpartition("}")[2]


def named(root: Element, name: str) -> Iterator[Element]:
    return (element for element in root.iter() if local(element.tag) == name)


def part_name(archive: ZipFile, wanted: str) -> str | None:
    """Writers differ in case and in their slashes."""
    names = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
    return names.get(wanted.lower())


def related_parts(archive: ZipFile, part: str) -> dict[str, str]:
    """The parts that one refers to: by the id of the relationship, and by its kind."""
    folder, slash, name = part.rpartition("/")
    listing = part_name(archive, f"{folder}{slash}_rels/{name}.rels")
    found = {}
    for link in named(fromstring(archive.read(listing)), "Relationship") if listing else ():
        target = link.get("Target", "")
        paths = (folder + slash + target, target.lstrip("/"))
        if there := next(filter(None, (part_name(archive, path) for path in paths)), None):
            found[link.get("Id", "")] = found[link.get("Type", "").rpartition("/")[2]] = there
    return found


def percent_styles(format_ids: Iterable[int], own_formats: Mapping[int, str]) -> set[int]:
    formats = {**_BUILT_IN_PERCENT_FORMATS, **own_formats}
    shown = (re.sub(r'"[^"]*"|\\.', "", formats.get(number, "")) for number in format_ids)
    return {style for style, code in enumerate(shown) if "%" in code}
