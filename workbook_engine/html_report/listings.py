"""The page's plain tables, and the figures in them that lead to cells."""

from collections.abc import Sequence
from typing import NamedTuple

from workbook_engine.audit.returned.cell_map import Spot
from workbook_engine.html_report.shown_cells import Standing


class Entry(NamedTuple):
    text: str
    spot: Spot | None = None
    numeric: bool = False
    strong: bool = False


class Heading(NamedTuple):
    label: str
    unit: str = ""
    mark: str = ""


class Listing(NamedTuple):
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Entry]]
    title: str = ""
    note: str = ""


def entry_at(cells: Standing, spot: Spot | None, *, strong: bool = False) -> Entry:
    if spot is None:
        return Entry("removed", numeric=True)
    owner = cells.owner(spot)
    is_text = bool(owner and owner.node and owner.node.text)
    return Entry(cells.shown(spot), spot, not is_text, strong)
