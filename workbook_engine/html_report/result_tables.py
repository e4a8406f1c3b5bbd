"""The results that answer the model's question, as the workbook now computes them."""

from typing import NamedTuple

from workbook_engine.audit.returned.cell_map import Spot
from workbook_engine.basics.wording import plain
from workbook_engine.excel.layout.summary.many_scenarios import OVERLAP
from workbook_engine.excel.number_formats import formatted
from workbook_engine.excel.plan import Area, Position
from workbook_engine.excel.recalculation.crosscheck import agree
from workbook_engine.excel.sheet_names import SUMMARY
from workbook_engine.graph.nodes import Node
from workbook_engine.html_report.listings import Entry, Heading, Listing, entry_at
from workbook_engine.html_report.shown_cells import Standing
from workbook_engine.study.study import Study
from workbook_engine.study.totals import overview_nodes

_LISTED_ROWS = 40


class Headline(NamedTuple):
    scenario: str
    node: Node
    entry: Entry
    dispute: tuple[str, str] | None  # the workbook's figure and the model's, where they differ


def headlines(cells: Standing, study: Study) -> list[Headline]:
    """`study` holds the inputs and parameters as they now stand."""
    found = []
    for index, case in enumerate(study.cases):
        node = case.graph.nodes[case.graph.summary.headline]
        spot = _result(cells, index, node.name)
        value, right = spot and cells.value(spot), case.number(node.name)
        agrees = agree(value, right) if isinstance(value, float) else right != right
        dispute = None if agrees else (plain(value, 6) if spot else "removed", plain(right, 6))
        found.append(Headline(case.scenario.label, node, entry_at(cells, spot), dispute))
    return found


def result_tables(cells: Standing) -> list[Listing]:
    if len(cells.opened.built.cases) > 1:
        return [_overview(cells)]
    return [table for table in (_grid(cells), _others(cells), _listing(cells)) if table.rows]


def _result(cells: Standing, case: int, name: str) -> Spot | None:
    """On the summary, which is what a reader sees; on the scenario's sheet if that is gone."""
    plan = cells.opened.plan
    row = plan.headlines[case][0] if len(plan.homes) > 1 else None
    shown = (
        Area.of(SUMMARY, position)
        for position, cell in plan.page(SUMMARY).cells.items()
        if cell.node == name and row in (None, position[0])
    )
    spots = (cells.followed(area)[0] for area in (*shown, plan.homes[case][name]))
    return next(filter(None, spots), None)


def _entry(cells: Standing, case: int, name: str) -> Entry:
    is_headline = name == cells.opened.built.graph.summary.headline
    return entry_at(cells, _result(cells, case, name), strong=is_headline)


def _grid(cells: Standing) -> Listing:
    graph = cells.opened.built.graph
    summary = graph.summary
    units = [graph.nodes[name].unit for _, names in summary.grid[:1] for name in names]
    rows = [
        [Entry(label, strong=summary.headline in names), *(_entry(cells, 0, n) for n in names)]
        for label, names in summary.grid
    ]
    return Listing([Heading(""), *map(Heading, summary.headings, units)], rows)


def _others(cells: Standing) -> Listing:
    graph = cells.opened.built.graph
    in_grid = {name for _, names in graph.summary.grid for name in names}
    nodes = [graph.nodes[name] for name in graph.results if name not in in_grid]
    rows = [
        [Entry(n.label), _entry(cells, 0, n.name), Entry(f"{n.unit} {n.origin}".strip())]
        for n in nodes
    ]
    return Listing([], rows)


def _listing(cells: Standing) -> Listing:
    graph, homes = cells.opened.built.graph, cells.opened.plan.homes[0]
    spots = list(zip(*(cells.followed(homes[n.name]) for _, n in graph.listing), strict=True))
    rows = [[entry_at(cells, spot) for spot in row] for row in spots[:_LISTED_ROWS]]
    note = f"The first {len(rows)} of {len(spots):,} rows." if len(rows) < len(spots) else ""
    return Listing([Heading(text, n.unit, n.origin) for text, n in graph.listing], rows, note=note)


def _overview(cells: Standing) -> Listing:
    built, summary = cells.opened.built, cells.opened.plan.page(SUMMARY)
    nodes = overview_nodes(built.graph)
    rows = [
        [Entry(case.scenario.label), *(_entry(cells, index, node.name) for node in nodes)]
        for index, case in enumerate(built.cases)
    ]
    totals: dict[int, dict[str, Position]] = {}
    for position, cell in sorted(summary.cells.items()):
        if cell.look in ("total", "subtotal"):
            totals.setdefault(position[0], {})[cell.node] = position
    sums = []
    for row, places in totals.items():
        strong = all(summary.cells[at].look == "total" for at in places.values())
        spots = {name: cells.followed(Area.of(SUMMARY, at))[0] for name, at in places.items()}
        entries = {name: entry_at(cells, spot, strong=strong) for name, spot in spots.items()}
        label = Entry(formatted(summary.cells[row, 1].value), strong=strong)
        sums.append([label, *(entries.get(node.name, Entry("")) for node in nodes)])
    rows = [*sums, *rows]
    note = OVERLAP if totals else ""
    headings = [Heading("Scenario"), *(Heading(n.label, n.unit, n.origin) for n in nodes)]
    return Listing(headings, rows, note=note)
