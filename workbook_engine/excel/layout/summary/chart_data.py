"""The charts of several scenarios, and the live rankings and series that they are drawn from."""

from collections.abc import Sequence

from workbook_engine.excel.layout.pages.figures import bar_chart_height
from workbook_engine.excel.layout.summary.many_scenarios import Overview
from workbook_engine.excel.plan import Area, Cell, Figure, Plot
from workbook_engine.graph.expr import Expr
from workbook_engine.graph.operations import count, is_given, lookup, where
from workbook_engine.study.totals import TimeLine

_BARS = 15
_SIZE = (520, 440)


class ChartData:
    """Writes its blocks one under another, from a given row of the summary."""

    def __init__(self, overview: Overview, top: int) -> None:
        self._overview, self._page, self._links = overview, overview.page, overview.links
        self._headline = overview.study.headline
        self._axis = self._headline.unit or self._headline.label
        self._page.write(top, 1, "Behind the charts", "subtitle")
        self._row = top + 1

    def ranked(self, subject: str, rows: Sequence[int]) -> tuple[Figure, Area]:
        """Bars of these adjacent rows, and the cell that names the largest. Edits re-rank them."""
        page, links, overview, headline = self._page, self._links, self._overview, self._headline
        parts = overview.study.graph.summary.parts or ((headline.label, headline.name),)
        shown, top = min(len(rows), _BARS), self._row + 1
        self._headings([subject, headline.label, *(label for label, _ in parts), "Size", "Rank"])
        places = self._ranks(rows, top, len(parts) + 3)
        labels = links.to(Area(page.name, rows[0], 1, rows[-1], 1))
        for row in range(top, top + shown):
            links.put(page, (row, 1), lookup(labels, places, row - top + 1), "text")
            for column, name in enumerate([headline.name, *(name for _, name in parts)], start=2):
                values = links.to(overview.at(rows[0], name, rows[-1]))
                links.put(page, (row, column), lookup(values, places, row - top + 1), "stored")
                self._format(row, column, page.cells[rows[0], overview.columns[name]].format)
        self._row = top + len(rows) + 1
        names = Area(page.name, top, 1, top + shown - 1, 1)
        plots = tuple(
            Plot(label, names, names._replace(left=column, right=column), "stacked")
            for column, (label, _) in enumerate(parts, start=3)
        )
        title = f"{headline.label}: " + (
            f"the {shown} largest of {len(rows)}" if shown < len(rows) else subject.lower()
        )
        size = _SIZE[0], bar_chart_height(shown)
        return Figure(title, "", self._axis, plots, True, size), Area.of(page.name, (top, 1))

    def over_time(self, lines: Sequence[TimeLine], row_of: dict[str, int]) -> Figure:
        page, links, headline = self._page, self._links, self._headline
        plots = []
        for line in lines:
            top = self._row + 1
            self._headings([line.label, "Year", headline.label])
            for row, (year, group) in enumerate(line.points, start=top):
                source = self._overview.at(row_of[group.label], headline.name)
                page.put((row, 2), Cell(float(year), "stored", "0"))
                links.put(page, (row, 3), links.to(source), "stored")
                self._format(row, 3, page.cells[source.top, source.left].format)
            self._row = top + len(line.points) + 1
            years = Area(page.name, top, 2, self._row - 2, 2)
            plots.append(Plot(line.label, years, years._replace(left=3, right=3), "line"))
        ends = [year for line in lines for year, _ in line.points]
        title = f"{headline.label}, by year"
        return Figure(
            title, "Year", self._axis, tuple(plots), size=_SIZE, x_ends=(min(ends), max(ends)),
            whole_x=True,
        )  # fmt: skip

    def _ranks(self, rows: Sequence[int], top: int, column: int) -> Expr:
        """A rank for each row, in the rows' order. Of equal ones, the first ranks higher."""
        page, links = self._page, self._links
        for row, source in enumerate(rows, start=top):
            value = links.to(self._overview.at(source, self._headline.name))
            links.put(page, (row, column), where(is_given(value), value, 0), "stored")
            self._format(row, column, self._headline.format)
        sizes = Area(page.name, top, column, top + len(rows) - 1, column)
        every = links.to(sizes)
        for row in range(top, sizes.bottom + 1):
            own = links.to(Area.of(page.name, (row, column)))
            rank = count(every > own) + count(links.to(sizes._replace(bottom=row)) == own)
            links.put(page, (row, column + 1), rank, "stored")
        return links.to(sizes._replace(left=column + 1, right=column + 1))

    def _headings(self, texts: list[str]) -> None:
        self._page.write_headings(self._row, texts, tuple(range(2, len(texts) + 1)))
        self._page.heights[self._row] = 30

    def _format(self, row: int, column: int, format: str) -> None:
        self._page.cells[row, column] = self._page.cells[row, column]._replace(format=format)
