"""What a sheet sets for ranges of cells: merges, validation and conditional formats."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import range_boundaries

from workbook_engine.excel.plan import Area, Position
from workbook_engine.excel.reading.grid import LAST_COLUMN, LAST_ROW, TRUE


class Ranged(NamedTuple):
    areas: list[Area]
    element: Element

    def holds(self, position: Position) -> bool:
        return any(area.holds(position) for area in self.areas)

    @property
    def formulas(self) -> list[str]:
        parts = (part for part in self.element if part.tag == "f" or part.tag.startswith("formula"))
        return ["".join(part.itertext()).strip() for part in parts]


def merges(outline: Element) -> list[Area]:
    return [area for each in outline.iter("mergeCell") for area in _areas(each.get("ref", ""))]


def validations(outline: Element) -> list[Ranged]:
    """Those that turn a wrong entry away."""
    return [
        Ranged(_areas_of(each), each)
        for each in outline.iter("dataValidation")
        if each.get("type", "none") != "none" and each.get("showErrorMessage") in TRUE
        if each.get("errorStyle", "stop") == "stop"
    ]


def conditional_rules(outline: Element) -> Iterator[Ranged]:
    for block in outline.iter("conditionalFormatting"):
        areas = _areas_of(block)
        yield from (Ranged(areas, rule) for rule in block.iterfind("cfRule"))


def _areas_of(element: Element) -> list[Area]:
    """Excel 2010's extensions give the ranges in a child, not an attribute."""
    return _areas(element.get("sqref") or element.findtext("sqref", ""))


def _areas(text: str) -> list[Area]:
    return [
        Area("", top or 1, left or 1, bottom or LAST_ROW, right or LAST_COLUMN)
        for left, top, right, bottom in map(range_boundaries, text.split())
    ]
