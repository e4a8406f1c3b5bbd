"""Whether a chart's series still draw the cells that they were built to draw."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbook_engine.audit.appearance.sense import chart_words, says_otherwise, spaced
from workbook_engine.audit.appearance.view import View
from workbook_engine.audit.returned.opened import Opened
from workbook_engine.excel.plan import Area, Figure, Plot, Value
from workbook_engine.excel.reading.book import EMPTY
from workbook_engine.excel.reading.charts import Series
from workbook_engine.excel.reading.formula_text import Reference, read_operand


class Alteration(NamedTuple):
    words: str  # that follow the chart's name
    expected: Value
    found: Value
    misleads: bool


def series_alterations(view: View, figure: Figure, found: Sequence[Series]) -> Iterator[Alteration]:
    opened = view.opened
    plots = [plot for plot in figure.plots if plot.y.sheet in opened.frames]
    free, paired = list(found), {}
    for alike in (
        lambda plot, series: draws(opened, series.y, plot.y) and series.name == plot.label,
        lambda plot, series: draws(opened, series.y, plot.y),
        lambda plot, series: series.name == plot.label,
        lambda plot, series: True,
    ):
        for plot in plots:
            if plot not in paired and (match := next((s for s in free if alike(plot, s)), None)):
                paired[plot] = match
                free.remove(match)
    for plot in plots:
        if plot in paired:
            yield from _altered(opened, plot, paired[plot], has_legend=len(found) > 1)
        else:
            yield Alteration(f"no longer draws {plot.label!r}", plot.label, None, True)
    for series in free if len(plots) == len(figure.plots) else ():
        words = f"has a further series, {series.name or series.y!r}"
        held = f"{series.name} {series.y or ' '.join(series.stored.values())}".strip()
        yield Alteration(words, None, held, figure.plots[0].style == "stacked")


def draws(opened: Opened, reference: str, planned: Area) -> bool:
    """Whether the reference is to the planned cells, wherever they are now."""
    area, frame = _area(reference), opened.frames.get(planned.sheet)
    if area is None or frame is None:
        return False
    # A script that renames a sheet leaves the old name in its charts.
    gone = planned.sheet not in opened.book.sheets
    if area.sheet.casefold() != frame.sheet.name.casefold() and not (
        gone and area.sheet == planned.sheet
    ):
        return False
    if (moved := opened.moved(planned)) is None or (area.left, area.right) != moved[2::2]:
        return False
    return area[1:] == moved[1:] or area[1:] == (opened.stretched(planned) or moved)[1:]


def _altered(
    opened: Opened, plot: Plot, series: Series, *, has_legend: bool
) -> Iterator[Alteration]:
    for part, planned, reference in (("values", plot.y, series.y), ("labels", plot.x, series.x)):
        if draws(opened, reference, planned):
            continue
        expected, found = _spelled(opened, planned), reference or "no cells"
        words = f"takes the {part} of {plot.label!r} from {found}"
        left_behind = _left_behind(opened, plot, series)
        words += ", where they stood before rows were moved" * left_behind
        yield Alteration(words, expected, found, not left_behind)
    name = chart_words(series.name)
    if has_legend and name != spaced(plot.label):
        words = f"calls {plot.label!r} {name!r}" if name else f"no longer names {plot.label!r}"
        wrong = bool(name) and says_otherwise(plot.label, name)
        yield Alteration(words, plot.label, name, wrong)
    if not series.drawn:
        words = f"leaves {plot.label!r}, or part of it, without colour"
        yield Alteration(words, plot.label, f"{plot.label} without colour", True)
    yield from _stale(opened, plot, series)


def _left_behind(opened: Opened, plot: Plot, series: Series) -> bool:
    """A script that inserts rows adjusts no chart. Each value still stands by its own label."""
    unadjusted = (_area(series.x), _area(series.y)) == (plot.x, plot.y)
    return unadjusted and not opened.frames[plot.y.sheet].columns


def _stale(opened: Opened, plot: Plot, series: Series) -> Iterator[Alteration]:
    """A preview draws a chart from its own copy of the values."""
    area = opened.moved(plot.y)
    if area is None or area != _area(series.y):
        return
    cells, planned = opened.book.sheets[area.sheet].cells, opened.plan.page(plot.y.sheet).cells
    built = [planned[position].value for position in plot.y.positions() if position in planned]
    for index, position in enumerate(area.positions()):
        value, formula = cells.get(position, EMPTY)
        copy = series.stored.get(index)
        # A script that edits an input leaves the copy as it was built, and that is no fault.
        if copy and formula and isinstance(value, float) and not _among(copy, [value, *built]):
            words = f"stores {copy} for {Area.of(area.sheet, position).qualified()}"
            yield Alteration(words, value, copy, True)
            return


def _among(text: str, values: Sequence[Value]) -> bool:
    try:
        number = float(text)
    except ValueError:
        return True
    return any(isinstance(v, float) and math.isclose(number, v, abs_tol=1e-9) for v in values)


def _area(reference: str) -> Area | None:
    operand = read_operand(reference.strip("()"))
    return operand.area if isinstance(operand, Reference) else None


def _spelled(opened: Opened, planned: Area) -> str:
    return (opened.moved(planned) or planned).qualified(fixed=True)
