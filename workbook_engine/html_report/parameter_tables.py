"""Parameters and parameter tables, as the workbook holds them."""

from typing import NamedTuple

from workbook_engine.audit.trace.steps import summarised
from workbook_engine.excel.layout.placement import parameter_rows
from workbook_engine.excel.number_formats import formatted
from workbook_engine.graph.nodes import Node, Table
from workbook_engine.html_report.listings import Entry, Heading, Listing, entry_at
from workbook_engine.html_report.sheets.excerpts import MOST_ROWS
from workbook_engine.html_report.shown_cells import Standing


class Parameter(NamedTuple):
    node: Node
    entry: Entry
    marks: list[str]
    usual: str  # the model's value, where the workbook has another


def parameter_sections(cells: Standing) -> dict[str, list[Parameter]]:
    sections: dict[str, list[Parameter]] = {}
    for _, node in parameter_rows(cells.opened.built.graph):
        if node.expr is None:
            sections.setdefault(node.section or "General", []).append(_parameter(cells, node))
    return sections


def parameter_tables(cells: Standing) -> list[Listing]:
    tables = cells.opened.built.graph.tables.values()
    return [_table(cells, table) for table in tables if table.shared]


def _parameter(cells: Standing, node: Node) -> Parameter:
    """One that each scenario holds for itself shows the span of its values."""
    homes = dict.fromkeys(each[node.name] for each in cells.opened.plan.homes if node.name in each)
    spots = [spot for home in homes for spot in cells.followed(home) if spot]
    values = list(dict.fromkeys(map(cells.value, spots)))
    marks = [mark for mark in dict.fromkeys(map(cells.origin, spots)) if mark]
    if not spots:
        entry = entry_at(cells, None)
    else:
        text = summarised(values) if len(values) > 1 else formatted(values[0])
        entry = Entry(text, spots[0], numeric=True)
    differs = "user's" in marks and values != [node.default]
    usual = formatted(node.default) if differs and not isinstance(node.default, tuple) else ""
    return Parameter(node, entry, marks, usual)


def _table(cells: Standing, table: Table) -> Listing:
    """Only what is typed in: the computed columns are on the table's sheet."""
    built = cells.opened.built
    nodes = [node for node in built.graph.columns(table.name) if node.expr is None]
    homes = next(homes for homes in cells.opened.plan.homes if nodes[0].name in homes)
    columns = [cells.followed(homes[node.name]) for node in nodes]
    headings = []
    for node, spots in zip(nodes, columns, strict=True):
        marks = dict.fromkeys(cells.origin(spot) for spot in spots if spot)
        mark = "user's" if node.name in built.settings else " and ".join(filter(None, marks))
        headings.append(Heading(node.label, node.unit, mark))
    rows = list(zip(*columns, strict=True))
    sources = "; ".join(dict.fromkeys(node.source for node in nodes if node.source))
    notes = (
        table.note,
        sources and f"The model's source: {sources.rstrip('.')}.",
        f"The first {MOST_ROWS} of {len(rows):,} rows." if len(rows) > MOST_ROWS else "",
    )
    entries = [[entry_at(cells, spot) for spot in row] for row in rows[:MOST_ROWS]]
    return Listing(headings, entries, table.title, " ".join(filter(None, notes)))
