"""The Checks sheet: every live check, counted over all scenarios."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from workbook_engine.excel.layout.links import Links
from workbook_engine.excel.layout.pages.added_rows import ROWS_LEFT_OUT, write_rows_left_out
from workbook_engine.excel.layout.sizing import fit_height, heading_width
from workbook_engine.excel.plan import Area, Page
from workbook_engine.excel.sheet_names import CHECKS
from workbook_engine.graph.expr import Expr, as_expr
from workbook_engine.graph.nodes import Node
from workbook_engine.graph.operations import is_given, total, where
from workbook_engine.study.study import Study

_FIRST_ROW = 5

Counted = tuple[Node, Area]


class Counts(NamedTuple):
    checks: list[Counted]  # where the sheet counts each check
    left_out: list[Area]  # for each scenario, where it counts the rows that formulas leave out


def checks_page(
    study: Study, homes: Sequence[Mapping[str, Area]], links: Links, *, of_rows: bool
) -> tuple[Page, Counts]:
    """`of_rows` adds the check for rows that were added to a table."""
    page = links.add(Page(CHECKS, widths={1: 78, 2: 12, 3: 12}, frozen=(_FIRST_ROW, 1)))
    page.write(1, 1, "Checks", "title")
    page.write(2, 1, "Each line counts the rows that have the problem, live. All should be 0.")
    page.write_headings(_FIRST_ROW - 1, ["Problem", "Count", "Result"], over_numbers=(2,))
    checks = list({c.name: c for form in study.forms[::-1] for c in form.graph.checks}.values())
    counts = {
        check.name: links.to(homes[0][check.name])
        for check in checks
        if check.shared or len(homes) == 1
    }
    top, left_out = _FIRST_ROW + len(checks) + 1 + of_rows, []
    if len(homes) > 1:
        own = [check for check in checks if not check.shared]
        counts |= _by_scenario(page, top, own, study, homes, links)
        top += len(homes) + 2
    if of_rows:
        checks.append(ROWS_LEFT_OUT)
        block = write_rows_left_out(page, top, study, homes)
        left_out = [Area.of(page.name, position) for position in block.positions()[: len(homes)]]
        counts[ROWS_LEFT_OUT.name] = total(links.to(block))
    counted = []
    for row, check in enumerate(checks, start=_FIRST_ROW):
        page.write(row, 1, check.label, "note")
        fit_height(page, row, [1])
        area = links.put(page, (row, 2), counts[check.name], shows=check)
        count = links.to(area)
        word = "Warning" if check.severity == "warning" else "FAILED"
        result = where(is_given(count), where(count > 0, word, "Passed"), "FAILED")
        links.put(page, (row, 3), result, "strong")
        page.alerts.append(area)
        counted.append((check, area))
    return page, Counts(counted, left_out)


def _by_scenario(
    page: Page,
    top: int,
    checks: Sequence[Node],
    study: Study,
    homes: Sequence[Mapping[str, Area]],
    links: Links,
) -> dict[str, Expr]:
    page.write(top, 1, "Scenario", "heading_left")
    for row, case in enumerate(study.cases, start=top + 1):
        page.write(row, 1, case.scenario.label)
    totals = {}
    for column, check in enumerate(checks, start=2):
        page.write(top, column, check.label, "heading")
        page.widths[column] = max(heading_width(check.label), 12)
        for row, home in enumerate(homes, start=top + 1):
            if check.name in home:
                links.put(page, (row, column), links.to(home[check.name]), shows=check)
            else:
                links.put(page, (row, column), as_expr(0), shows=check)
        area = Area(page.name, top + 1, column, top + len(homes), column)
        page.alerts.append(area)
        totals[check.name] = total(links.to(area))
    fit_height(page, top, page.widths)
    return totals
