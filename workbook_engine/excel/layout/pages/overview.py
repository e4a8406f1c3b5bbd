"""The summary of several scenarios: a linked row each, and totals within a year and season."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbook_engine.excel.layout.links import Links
from workbook_engine.excel.layout.pages.figures import bar_chart_height
from workbook_engine.excel.layout.sizing import align_decimals, fit_height, widen
from workbook_engine.excel.plan import Area, Figure, Look, Page, Plot, Position
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.graph import Graph
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations import total, where
from workbook_engine.graph.standing_checks import CHECKS_FAILED, WARNINGS_RAISED
from workbook_engine.study.study import Study


def overview_nodes(graph: Graph) -> list[Node]:
    """The parts of the headline, the rest of its row in the grid, and the other results."""
    summary = graph.summary
    in_grid = {name for _, row in summary.grid for name in row}
    beside = [name for _, row in summary.grid if summary.headline in row for name in row]
    others = [name for name in graph.results if name not in in_grid]
    names = [*(name for _, name in summary.parts), summary.headline, *beside, *others]
    return [graph.nodes[name] for name in dict.fromkeys(names)]


def write_overview(
    page: Page, top: int, study: Study, homes: Sequence[Mapping[str, Area]], links: Links
) -> tuple[int, list[Position], list[Figure]]:
    nodes = overview_nodes(study.graph)
    columns = {node.name: column for column, node in enumerate(nodes, start=2)}
    headline = study.graph.nodes[study.graph.summary.headline]
    page.widths |= dict.fromkeys(range(2, len(nodes) + 3), 14)
    labelled = ["Scenario", *(node.label for node in nodes), "Checks"]
    page.write_headings(top, labelled, over_numbers=tuple(range(2, len(labelled) + 1)))
    page.write_row(top + 1, ["", *(node.unit for node in nodes), ""], "unit")
    fit_height(page, top, page.widths)
    groups = _groups(study)
    order = [index for members in groups.values() for index in members]
    rows = {index: row for row, index in enumerate(order, start=top + 2)}
    for index, row in rows.items():
        home = homes[index]
        page.write(row, 1, study.cases[index].scenario.label, "link")
        page.links[row, 1] = Area.of(home[headline.name].sheet, (1, 1))
        for node in nodes:
            look: Look = "headline" if node is headline else "number"
            links.put(page, (row, columns[node.name]), links.to(home[node.name]), look, node)
        warned = where(links.to(home[WARNINGS_RAISED]) > 0, "Warning", "Passed")
        status = where(links.to(home[CHECKS_FAILED]) > 0, "FAILED", warned)
        links.put(page, (row, len(nodes) + 2), status, "number")
    widen(page, 1, 1, min(max(len(case.scenario.label) for case in study.cases), 80))
    row = last = top + 1 + len(order)
    for label, members in groups.items():
        if len(members) > 1 and label is not None and headline.additive:
            row += 1
            page.write(row, 1, f"Total of {len(members)} areas {label}".strip(), "strong")
            _totals(page, row, (rows[members[0]], rows[members[-1]]), nodes, links)
    for node in nodes:
        column = columns[node.name]
        like = headline if node.unit == headline.unit else node
        align_decimals(page, Area(page.name, top + 2, column, row, column), like.format)
    if row > last:
        row += 1
        page.write(row, 1, "A total is right only if its areas do not overlap.", "aside")
    parts = study.graph.summary.parts or ((headline.label, headline.name),)
    labels = Area(page.name, top + 2, 1, last, 1)
    plots = tuple(
        Plot(label, labels, labels._replace(left=columns[name], right=columns[name]), "stacked")
        for label, name in parts
    )
    size = (1052, bar_chart_height(len(order)))
    figure = Figure(headline.label, "Scenario", headline.unit or headline.label, plots, True, size)
    return row + 1, [(rows[index], columns[headline.name]) for index in sorted(rows)], [figure]


def _groups(study: Study) -> dict[str | None, list[int]]:
    """Scenarios that differ only by area. Those that name no area are never added up."""
    groups: dict[str | None, list[int]] = {}
    for index, case in enumerate(study.cases):
        keys = dict(case.scenario.keys)
        label = " ".join(filter(None, keys.values())) if keys.pop("area", "") else None
        groups.setdefault(label, []).append(index)
    return groups


def _totals(
    page: Page, row: int, span: tuple[int, int], nodes: Sequence[Node], links: Links
) -> None:
    """Sums; and a result such as a percentage is worked out again from the sums."""
    sums = {}
    for column, node in enumerate(nodes, start=2):
        if node.additive and not node.optional:
            added = total(links.to(Area(page.name, span[0], column, span[1], column)))
            sums[node.name] = links.to(links.put(page, (row, column), added, "total", node))
    for column, node in enumerate(nodes, start=2):
        if node.name not in sums and node.expr is not None and set(node.precedents) <= set(sums):
            links.put(page, (row, column), _substituted(node.expr, sums), "total", node)


def _substituted(expr: Expr, operands: Mapping[str, Expr]) -> Expr:
    if expr.op == "ref":
        return operands[str(expr.value)]
    return replace(expr, args=tuple(_substituted(arg, operands) for arg in expr.args))
