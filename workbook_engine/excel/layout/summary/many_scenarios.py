"""The table of several scenarios' results: a linked row each, and rows of totals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from workbook_engine.excel.layout.links import Links
from workbook_engine.excel.layout.sizing import align_decimals, fit_height, heading_width, widen
from workbook_engine.excel.plan import Area, Look, Page
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.operations import total, where
from workbook_engine.graph.standing_checks import CHECKS_FAILED, WARNINGS_RAISED
from workbook_engine.study.study import Study
from workbook_engine.study.totals import overview_nodes, summed

OVERLAP = "A total is right only if its areas do not overlap."


class Overview:
    def __init__(self, page: Page, study: Study, links: Links) -> None:
        self.page, self.study, self.links = page, study, links
        self.nodes = overview_nodes(study.graph)
        self.columns = {node.name: column for column, node in enumerate(self.nodes, start=2)}
        for column, label in enumerate([*(node.label for node in self.nodes), ""], start=2):
            page.widths[column] = max(heading_width(label), 14)

    def at(self, row: int, name: str, last_row: int = 0) -> Area:
        return Area(self.page.name, row, self.columns[name], last_row or row, self.columns[name])

    def headings(self, row: int, first: str = "Scenario", last: str = "Checks") -> None:
        labelled = [first, *(node.label for node in self.nodes), last]
        self.page.write_headings(row, labelled, over_numbers=tuple(range(2, len(labelled) + 1)))
        self.page.write_row(row + 1, ["", *(node.unit for node in self.nodes), ""], "unit")
        fit_height(self.page, row, self.page.widths)

    def scenario(self, row: int, index: int, home: Mapping[str, Area], *failures: Area) -> None:
        """`failures` are counts that fail the scenario besides those on its own sheet."""
        page, links, label = self.page, self.links, self.study.cases[index].scenario.label
        page.write(row, 1, label, "link")
        page.links[row, 1] = Area.of(home[self.study.headline.name].sheet, (1, 1))
        widen(page, 1, 1, min(len(label), 80))
        for node in self.nodes:
            look: Look = "headline" if node is self.study.headline else "number"
            links.put(page, (row, self.columns[node.name]), links.to(home[node.name]), look, node)
        warned = where(links.to(home[WARNINGS_RAISED]) > 0, "Warning", "Passed")
        failed = sum(map(links.to, failures), links.to(home[CHECKS_FAILED]))
        links.put(page, (row, len(self.nodes) + 2), where(failed > 0, "FAILED", warned), "number")

    def totals(self, row: int, label: str, rows: Sequence[int], look: Look = "strong") -> None:
        """Sums of adjacent rows; a result such as a percentage is worked out again from them."""
        page, links = self.page, self.links
        page.write(row, 1, label, look)
        widen(page, 1, 1, min(len(label), 80))
        added, derived = summed(self.nodes)
        style: Look = "total" if look == "strong" else "subtotal"
        sums = {}
        for node in added:
            formula = total(links.to(self.at(rows[0], node.name, rows[-1])))
            position = row, self.columns[node.name]
            sums[node.name] = links.to(links.put(page, position, formula, style, node))
        for node in derived:
            assert node.expr is not None
            links.put(page, (row, self.columns[node.name]), _with(node.expr, sums), style, node)

    def align(self, top: int, bottom: int) -> None:
        headline = self.study.headline
        for node in self.nodes:
            like = headline if node.unit == headline.unit else node
            align_decimals(self.page, self.at(top, node.name, bottom), like.format)


def _with(expr: Expr, operands: Mapping[str, Expr]) -> Expr:
    if expr.op == "ref":
        return operands[str(expr.value)]
    return replace(expr, args=tuple(_with(arg, operands) for arg in expr.args))
