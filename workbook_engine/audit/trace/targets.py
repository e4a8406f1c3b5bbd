"""Finding the cells that a user means by S25, 'Sheet'!S25, S or a name."""

import re

from workbook_engine.audit.returned.cell_map import CellMap
from workbook_engine.basics.wording import suggestion
from workbook_engine.errors import InputError
from workbook_engine.excel.plan import Area
from workbook_engine.excel.reading.formula_text import Reference, read_operand
from workbook_engine.graph.graph import column_number


def find_target(cells: CellMap, target: str) -> Area:
    """Without a sheet's name, the first scenario's sheet is meant."""
    opened = cells.opened
    written, _, rest = target.strip().rpartition("!")
    sheet = _sheet(cells, written)
    page, _ = opened.page_on(sheet) or (None, None)
    index = page.case if page and page.case is not None else 0
    homes, nodes = opened.plan.homes[index], opened.built.cases[index].graph.nodes
    if rest.lower() in homes:
        if area := opened.stretched(homes[rest.lower()]):
            return area
        raise InputError(f"{target}: its cells have been deleted from this workbook.")
    if isinstance(operand := read_operand(rest), Reference):
        area = operand.on(sheet)
        if any(cells.owner(spot) or cells.value(spot) is not None for spot in cells.spots(area)):
            return area
        raise InputError(f"{area.qualified()} is empty, and no part of the model.")
    if re.fullmatch(r"\$?[A-Za-z]{1,3}", rest):
        column = column_number(rest.lstrip("$").upper())
        for area in (opened.stretched(home) for name, home in homes.items() if nodes[name].table):
            if area and (area.sheet, area.left) == (sheet, column):
                return area
    raise InputError(
        f"{opened.built.graph.name} has no cell, column or name {rest}.{suggestion(rest, homes)}"
    )


def _sheet(cells: CellMap, written: str) -> str:
    if not written:
        for page in cells.opened.plan.pages:
            if page.case is not None and (frame := cells.opened.frames.get(page.name)):
                return frame.sheet.name
        raise InputError(
            "The workbook has no scenario's sheet left. Name a sheet, as in Summary!B8."
        )
    bare = written[1:-1].replace("''", "'") if re.fullmatch("'.+'", written) else written
    sheet = cells.sheet_named(bare) or cells.sheet_named(bare.replace("'", "’"))
    if sheet is None:
        raise InputError(
            f"There is no sheet {bare}. There are: {', '.join(cells.opened.book.sheets)}."
        )
    return sheet
