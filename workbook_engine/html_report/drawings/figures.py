"""The workbook's charts, with the values that their cells now hold."""

from workbook_engine.excel.layout.pages.figures import figures_of
from workbook_engine.excel.plan import Area, Figure, Value
from workbook_engine.html_report.drawings.chart_geometry import Drawing, Trace, draw
from workbook_engine.html_report.shown_cells import Standing


def drawings_of(cells: Standing) -> list[Drawing]:
    plan, cases = cells.opened.plan, cells.opened.built.cases
    figures = [figure for page in plan.pages for _, _, figure in page.figures]
    if len(cases) > 1:  # such a workbook charts no single scenario, so show the first
        own = figures_of(cases[0], plan.homes[0], shared=False)
        figures[1:1] = [f._replace(title=f"{f.title}: {cases[0].scenario.label}") for f in own]
    live = [figure for figure in figures if figure.plots[0].style != "tornado"]
    return [draw(figure, _traces(cells, figure)) for figure in live]


def _traces(cells: Standing, figure: Figure) -> list[Trace]:
    def values(area: Area) -> list[Value]:
        return [cells.value(spot) if spot else None for spot in cells.followed(area)]

    return [Trace(plot.label, plot.style, values(plot.x), values(plot.y)) for plot in figure.plots]
