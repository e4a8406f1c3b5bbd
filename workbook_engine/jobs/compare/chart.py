"""A comparison's chart, and the sheet of figures that it is drawn from."""

from collections.abc import Mapping, Sequence

from workbook_engine.excel.layout.pages.figures import bar_chart_height
from workbook_engine.excel.plan import Area, Cell, Figure, Page, Plot
from workbook_engine.graph.nodes import Style
from workbook_engine.jobs.compare.comparison import Comparison, Line
from workbook_engine.study.totals import time_lines

_WIDTH = 1052
_BARS = 8
_TITLE = "What ethanol adds"
_UNIT = "ton/day"

Series = Mapping[str, Sequence[float | None]]


def comparison_chart(comparison: Comparison) -> tuple[Page, Figure]:
    """Over the years if the input is one series of them, or else the largest figures as bars."""
    page = Page("Chart data", widths={1: 46} | dict.fromkeys((2, 3, 4), 18), is_reference=True)
    page.write(1, 1, "Behind the chart: stored increases, in ton/day", "subtitle")
    found = comparison.groups
    lines = comparison.scenarios if len(found) == 1 else list(map(comparison.line, found))
    if len(lines) == 1:
        figures = lines[0].figures
        series = {"Increase": [each.increase for each in figures.values()]}
        plots = _plots(page, "Method", list(figures), series, "bars")
        return page, Figure(f"{_TITLE}, by method", "", _UNIT, plots, size=(_WIDTH, 320))
    over_time = time_lines(comparison.whole, found)
    if len(over_time) == 1 and len(over_time[0].points) == len(found) > 2:
        years = [float(year) for year, _ in over_time[0].points]
        plots = _plots(page, "Year", years, _by_method(comparison, lines), "line")
        figure = Figure(f"{_TITLE}, by year", "Year", _UNIT, plots, size=(_WIDTH, 400))
        return page, figure._replace(x_ends=(min(years), max(years)), whole_x=True)
    title = _TITLE
    if len(lines) > _BARS:
        title += f": the {_BARS} largest of {len(lines):,}"
        lines = sorted(lines, key=lambda line: -line.size)[:_BARS]
    labels = [line.label for line in lines]
    plots = _plots(page, "Scenario", labels, _by_method(comparison, lines), "bars")
    size = _WIDTH, bar_chart_height(len(lines), len(plots) + 1)
    return page, Figure(title, "", _UNIT, plots, horizontal=True, size=size)


def _by_method(comparison: Comparison, lines: Sequence[Line]) -> Series:
    return {
        method: [
            line.figures[method].increase if method in line.figures else None for line in lines
        ]
        for method in comparison.studies
    }


def _plots(
    page: Page, heading: str, labels: Sequence[float | str], series: Series, style: Style
) -> tuple[Plot, ...]:
    page.write_headings(3, [heading, *series], (2, 3, 4))
    for row, (label, *values) in enumerate(zip(labels, *series.values(), strict=True), start=4):
        page.put((row, 1), Cell(label, "text", "0"))
        for column, value in enumerate(values, start=2):
            page.put((row, column), Cell(value, "number", "#,##0.000"))
    across = Area(page.name, 4, 1, 3 + len(labels), 1)
    return tuple(
        Plot(name, across, across._replace(left=column, right=column), style)
        for column, name in enumerate(series, start=2)
    )
