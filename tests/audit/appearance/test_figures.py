import pytest
from openpyxl.chart.marker import DataPoint
from openpyxl.chart.shapes import GraphicalProperties
from support import SHEET

BARS, HOURS = "xl/charts/chart1.xml", "xl/charts/chart2.xml"
SCALE = '<c:orientation val="minMax"/></c:scaling><c:axPos val="l"/>'


def fixed(end, value):
    return SCALE.replace("</c:scaling>", f'<c:{end} val="{value}"/></c:scaling>')


@pytest.mark.parametrize(
    ("part", "old", "new", "kind", "words"),
    [
        (BARS, "$C$8:$C$10", "$B$8:$B$10", "chart-changed", "$B$8:$B$10"),
        (HOURS, "$S$13:$S$36", "$S$13:$S$30", "chart-changed", "$S$30"),
        (HOURS, "<c:v>Hot soak<", "<c:v>Exhaust<", "chart-changed", "calls 'Hot soak' 'Exhaust'"),
        (HOURS, '"stacked"', '"percentStacked"', "chart-changed", "shares of 100%"),
        (BARS, "<c:v>9.268", "<c:v>1.268", "chart-changed", "stores 1.268"),
        (BARS, ">ton/day<", ">lb/day<", "chart-changed", "lb/day"),
        (BARS, SCALE, fixed("min", 3), "chart-changed", "cuts off"),
        (BARS, SCALE, fixed("max", 20), "change", "fixed at automatic to 20"),
        (BARS, ">ton/day<", ">Tons per day<", "change", "Tons per day"),
        (HOURS, ">Increase by hour<", ">Hourly rise (ton/h)<", "change", "Hourly rise"),
    ],
)
def test_an_altered_chart(review, part, old, new, kind, words):
    assert [found for _, found in review.replace(part, old, new)] == [kind]
    assert words in review.said


def test_series_left_out_or_without_colour(review):
    def edit(workbook):
        bars, hours = workbook["Summary"]._charts
        bars.series[0].dPt = [DataPoint(idx=1, spPr=GraphicalProperties(noFill=True))]
        hours.series.pop()
        workbook["Figures"]._charts.pop()

    assert [kind for _, kind in review.edit(edit)] == ["chart-changed", "change", "chart-changed"]
    for words in ("without colour", "no longer draws 'Hot soak'", "has been removed"):
        assert words in review.said


def test_a_chart_may_be_moved_aside_but_not_over_results(review):
    def edit(workbook):
        bars, hours = workbook["Summary"]._charts
        bars.anchor, hours.anchor = "C8", "T2"
        hours.series.reverse()
        workbook[SHEET].title = "Renamed"

    assert review.edit(edit) == [("C8", "covered")]
