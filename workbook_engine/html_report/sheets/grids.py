"""A sheet as a table at its real addresses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from workbook_engine.audit.returned.cell_map import Spot
from workbook_engine.excel.plan import Page, Position
from workbook_engine.graph.graph import column_letters
from workbook_engine.html_report.sheets.excerpts import MOST_COLUMNS, MOST_ROWS, chosen_lines
from workbook_engine.html_report.shown_cells import Standing

_CHARACTER = 7  # pixels
_USUAL_WIDTH = 9  # characters
_PRINTED_WIDTH = 1400  # pixels, before the style sheet scales them to the paper
_SPILLING = ("title", "subtitle", "text", "strong", "section", "aside", "link")


class Column(NamedTuple):
    number: int
    letters: str
    width: int


class Tile(NamedTuple):
    text: str
    look: str
    room: int  # pixels that its text may spill over; 0 keeps it within the cell


@dataclass(frozen=True)
class Grid:
    name: str
    rows: list[int]
    columns: list[Column]
    bands: list[list[Column]]  # the columns that print side by side
    tiles: dict[Position, Tile]
    left_out: int  # cells


def grid_of(cells: Standing, name: str, marks: Mapping[Spot, str]) -> Grid:
    page, frame = next(
        (each for each in cells.opened.pages if each[1].sheet.name == name), (Page(name), None)
    )
    planned = {at: p for p in page.cells if frame and (at := frame.at(p))}
    marked = {position for sheet, position in marks if sheet == name}
    used = {*cells.opened.book.sheets[name].cells, *planned, *marked}
    rows, numbers = (
        chosen_lines((p[axis] for p in used), {p[axis] for p in marked}, most)
        for axis, most in enumerate((MOST_ROWS, MOST_COLUMNS))
    )
    characters = {at[1]: page.widths.get(p[1], _USUAL_WIDTH) for at, p in planned.items()}
    spacers = {} if frame and frame.shifted else page.widths
    widths = {
        n: round(characters.get(n, spacers.get(n, _USUAL_WIDTH)) * _CHARACTER) + 8 for n in numbers
    }
    tiles = {}
    for position in ((row, n) for row in rows for n in numbers if (row, n) in used):
        spot = name, position
        look = page.cells[planned[position]].look if position in planned else "text"
        text = cells.shown(spot)
        merged = planned.get(position) in page.spans
        spills = isinstance(cells.value(spot), str) and (merged or look in _SPILLING)
        room = _room(cells, spot, widths) if spills else 0
        if isinstance(cells.value(spot), float):  # a clipped number would read as another
            widths[position[1]] = max(widths[position[1]], len(text) * _CHARACTER + 12)
        tiles[position] = Tile(text, f"{look} {marks.get(spot, '')}".strip(), room)
    columns = [Column(number, column_letters(number), widths[number]) for number in numbers]
    starts = {n for (_, n), tile in tiles.items() if tile.look == "section" and tile.text}
    bands = _bands(columns, starts)
    return Grid(name, rows, columns, bands, tiles, len(used) - len(tiles))


def _room(cells: Standing, spot: Spot, widths: Mapping[int, int]) -> int:
    """Text runs on over the empty cells to its right, as in a spreadsheet."""
    sheet, (row, column) = spot
    filled = cells.opened.book.sheets[sheet].cells
    room = widths[column]
    while (column := column + 1) in widths and (row, column) not in filled:
        room += widths[column]
    return room


def _bands(columns: list[Column], section_starts: set[int]) -> list[list[Column]]:
    """Break before a section where there is one, so that it prints whole."""
    bands: list[list[Column]] = [[]]
    for column in columns:
        band = bands[-1]
        band.append(column)
        if len(band) > 1 and sum(each.width for each in band) > _PRINTED_WIDTH:
            breaks = [i for i, each in enumerate(band) if i and each.number in section_starts]
            cut = max(breaks, default=len(band) - 1)
            bands[-1:] = band[:cut], band[cut:]
    return bands
