"""The live check for rows that someone added to a table, and that its formulas leave out.

It looks at cells that belong to no node, so it is the layout's and not the graph's.
"""

from collections.abc import Mapping, Sequence

from workbook_engine.excel.plan import Area, Cell, Page
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.nodes import SHEET, Node, Table
from workbook_engine.study.study import Study

ROWS_LEFT_OUT = Node(
    "_rows_left_out",
    "Numbers typed under a table, or rows inserted without its formulas. Results leave them out",
    "",
    "Added by the engine to every workbook",
    "check",
    format="0",
    severity="input",
)


def write_rows_left_out(
    page: Page, top: int, study: Study, homes: Sequence[Mapping[str, Area]]
) -> Area:
    """A count for each scenario's sheet, and then for each parameter table."""
    counted = [
        (case.scenario.label, [_count(case.graph, table, home) for table in case.graph.own_tables])
        for case, home in zip(study.cases, homes, strict=True)
    ]
    counted += [(t.title, [_count(study.graph, t, homes[0])]) for t in study.graph.shared_tables]
    page.write_headings(top, ["Sheet", "Left out"], over_numbers=(2,))
    for row, (label, terms) in enumerate(counted, start=top + 1):
        page.write(row, 1, label)
        page.put((row, 2), Cell(0.0, "number", "0", "=" + "+".join(terms), ROWS_LEFT_OUT.name))
    block = Area(page.name, top + 1, 2, top + len(counted), 2)
    page.alerts.append(block)
    return block


def _count(graph: Graph, table: Table, homes: Mapping[str, Area]) -> str:
    """Every range starts inside the table, so that it stretches over a row inserted under it."""
    columns = graph.columns(table.name)
    inputs = [homes[node.name] for node in columns if node.expr is None]
    rows = inputs[0]._replace(right=inputs[-1].right)
    footers = [
        homes[node.name].top
        for node in graph.cells(shared=False)
        if ":" in node.at and table.name == SHEET
    ] + [rows.bottom + 1] * bool(table.footers)
    end = min(footers, default=rows.bottom + 2)  # the next row of ours holds no typed number
    spans = [rows._replace(bottom=end), rows, *[rows._replace(top=end, bottom=end)] * bool(footers)]
    text = "-".join(f"COUNT({area.qualified(as_range=True)})" for area in spans)
    if computed := [homes[node.name] for node in columns if node.expr is not None]:
        last = computed[-1].qualified(as_range=True)
        text += f"+ROWS({last})-COUNTA({last})"
    return text
