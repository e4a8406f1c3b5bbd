"""Our charts, found again among a sheet's drawings and held against their plan."""

from collections.abc import Iterator, Mapping, Sequence

from workbook_engine.audit.appearance.formats import misleads
from workbook_engine.audit.appearance.plots import Alteration, draws, series_alterations
from workbook_engine.audit.appearance.remarks import Remark
from workbook_engine.audit.appearance.sense import (
    brings_figure,
    brings_unit,
    chart_words,
    same_unit,
    says_otherwise,
    spaced,
)
from workbook_engine.audit.appearance.view import View
from workbook_engine.basics.wording import listed, plain
from workbook_engine.excel.plan import Area, Figure
from workbook_engine.excel.reading.charts import Axis, Chart
from workbook_engine.excel.reading.drawings import Drawing

_GROUPINGS = {"": "side by side", "stacked": "stacked", "percentStacked": "as shares of 100%"}


def match_figures(view: View, drawings: Sequence[Drawing]) -> dict[int, int]:
    """For each planned figure that is still there, which of the drawings it is."""
    scores = []
    for ours, (row, _, figure) in enumerate(view.page.figures):
        for theirs, drawing in enumerate(drawings):
            if chart := drawing.chart:
                pairs = ((series, plot) for series in chart.series for plot in figure.plots)
                drawn = sum(draws(view.opened, series.y, plot.y) for series, plot in pairs)
                titled = chart_words(chart.title) == spaced(figure.title)
                names = [chart_words(series.name) for series in chart.series]
                named = names == [spaced(plot.label) for plot in figure.plots]
                in_place = drawing.position[0] == view.frame.rows.get(row, row)
                if titled or named or (drawn and in_place):
                    scores.append(((titled + named + in_place + bool(drawn), drawn), -theirs, ours))
    matched: dict[int, int] = {}
    for _, negated, ours in sorted(scores, reverse=True):
        if ours not in matched and -negated not in matched.values():
            matched[ours] = -negated
    return matched


def figure_remarks(
    view: View, drawings: Sequence[Drawing], matched: Mapping[int, int]
) -> Iterator[Remark]:
    for index, (row, _, figure) in enumerate(view.page.figures):
        name = f"chart {figure.title!r}"
        drawing = drawings[matched[index]] if index in matched else None
        if drawing is None or drawing.chart is None:
            yield _removed(view, name, row, drawings)
            continue
        alterations = (
            *series_alterations(view, figure, drawing.chart.series),
            *_wording(figure, drawing.chart),
            *_form(figure, drawing.chart),
            *_scales(view, figure, drawing.chart),
        )
        for kind in ("chart-changed", None):
            if alike := [each for each in alterations if each.misleads == bool(kind)]:
                message = f"The {name} {listed((each.words for each in alike), 3, '; ')}."
                expected = "; ".join(spaced(each.expected) or "nothing" for each in alike)
                found = "; ".join(spaced(each.found) or "nothing" for each in alike)
                yield view.remark(drawing.position, name, message, (expected, found), kind)


def _removed(view: View, name: str, row: int, drawings: Sequence[Drawing]) -> Remark:
    top = view.frame.rows.get(row) or row
    if any(each.noun == "picture" and abs(each.position[0] - top) <= 2 for each in drawings):
        message = f"The {name} has given way to a picture, which follows no cell."
        return view.remark((top, 1), name, message, ("present", "a picture"), "chart-changed")
    return view.remark((top, 1), name, f"The {name} has been removed.", ("present", "absent"))


def _wording(figure: Figure, chart: Chart) -> Iterator[Alteration]:
    """The axis of values tells what is drawn, so its title is held to more than the others."""
    scales = f"{figure.x_title} {figure.y_title}"
    for planned, found, known in (
        (figure.title, chart.title, f"{figure.title} {scales}"),
        (figure.x_title, chart.x.title, figure.x_title),
        (figure.y_title, chart.y[0].title if chart.y else "", None),
    ):
        old, new = spaced(planned), chart_words(found)
        if old == new:
            continue
        if known is None:
            wrong = bool(new) and says_otherwise(old, new) and not same_unit(new, old)
        else:
            wrong = brings_unit(known, new) or brings_figure(known, new)
        words = f"says {new!r} in place of {old!r}" if new else f"no longer says {old!r}"
        yield Alteration(words if old else f"says {new!r}", old, new, wrong)
    for text in chart.texts:
        wrong = brings_figure("", text) or brings_unit(scales, text)
        yield Alteration(f"has {text!r} typed onto it", None, text, wrong)


def _form(figure: Figure, chart: Chart) -> Iterator[Alteration]:
    style, many = figure.plots[0].style, len(chart.series) > 1
    kind, grouping = "bar" if figure.is_bars else "scatter", "stacked" * (style == "stacked")
    if chart.kind != kind:
        yield Alteration(f"is now a {chart.kind} chart", kind, chart.kind, False)
    if chart.grouping != grouping and (many or "percent" in chart.grouping):
        held = _GROUPINGS[grouping], _GROUPINGS[chart.grouping]
        # Parts may be set side by side, but what is not a part must not be added up.
        yield Alteration(f"draws its series {held[1]}", *held, bool(chart.grouping))
    if len(chart.y) > 1:
        words = "draws some series against a scale of their own"
        yield Alteration(words, "one scale", "two scales", len(chart.series) == len(figure.plots))
    if len(figure.plots) > 1 and not chart.has_legend:
        yield Alteration("has lost its legend, or part of it", "a legend", "no legend", False)
    if chart.has_trend:
        yield Alteration("has a trend line", None, "a trend line", False)


def _scales(view: View, figure: Figure, chart: Chart) -> Iterator[Alteration]:
    values = [value for plot in figure.plots for value in _numbers(view, plot.y)]
    for code in chart.formats:
        yield from _format("its points", code, values, figure.y_title)
    if chart.y:
        yield from _format("its axis of values", chart.y[0].format, values, figure.y_title)
        yield from _axis("values", chart.y[0], values + [0.0] * figure.is_bars, None)
    if not figure.is_bars:
        across = [value for plot in figure.plots for value in _numbers(view, plot.x)]
        yield from _format("its axis of labels", chart.x.format, across, figure.x_title)
        yield from _axis("labels", chart.x, across, figure.x_ends)


def _format(of: str, code: str, values: list[float], title: str) -> Iterator[Alteration]:
    largest = max(map(abs, values), default=0.0)
    unit = title.rpartition("(")[2].removesuffix(")")
    if code != "General" and misleads(largest, code, "General", unit, largest):
        yield Alteration(f"numbers {of} in the format {code}", "General", code, True)


def _axis(
    of: str, axis: Axis, values: list[float], ends: tuple[float, float] | None
) -> Iterator[Alteration]:
    subject = f"axis of {of}"
    for state, is_so, wrong in (
        ("in units that it does not name", axis.divided, True),
        ("backwards", axis.reverse, True),
        ("without numbers", not axis.shown, False),
        ("on a logarithmic scale", axis.logarithmic, False),
    ):
        if is_so:
            yield Alteration(f"draws its {subject} {state}", "as built", f"{of} {state}", wrong)
    found, planned = (
        " to ".join("automatic" if end is None else plain(end, 6) for end in pair)
        for pair in ((axis.low, axis.high), ends or (None, None))
    )
    if found != planned and values:
        low, high = min(values), max(values)
        cuts = (axis.low is not None and axis.low > low) or (
            axis.high is not None and axis.high < high
        )
        words = f"has its {subject} fixed at {found}" + ", which cuts off what it draws" * cuts
        yield Alteration(words, planned, found, cuts and not axis.logarithmic)


def _numbers(view: View, planned: Area) -> Iterator[float]:
    opened = view.opened
    if frame := opened.frames.get(planned.sheet):
        cells = opened.plan.page(planned.sheet).cells
        for position in planned.positions():
            value = frame.content(position).value
            value = cells[position].value if value is None and position in cells else value
            if isinstance(value, float):
                yield value
