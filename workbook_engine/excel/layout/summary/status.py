"""The one line that says whether the results can be used."""

from collections.abc import Sequence
from functools import reduce
from operator import add

from workbook_engine.excel.layout.links import Links, sentence
from workbook_engine.excel.layout.pages.checks import Counted
from workbook_engine.excel.layout.sizing import fit_height
from workbook_engine.excel.plan import Page
from workbook_engine.graph.expr import Expr, Operand, as_expr
from workbook_engine.graph.operations import is_given, where

STATUS_ROW = 4
LAST_COLUMN = 8  # that paragraphs reach
PASSED = "Status: all checks pass."
_FAILED = "Status: a check FAILED. Do not use these results; see the Checks sheet."
_WARNINGS_NAMED = 8


def write_status(
    page: Page, checks: Sequence[Counted], links: Links, warned: Operand, *, always_warn: bool
) -> None:
    def any_raised(*, warnings: bool) -> Expr:
        counts = [links.to(area) for c, area in checks if (c.severity == "warning") == warnings]
        raised = [where(is_given(count), count, 1) for count in counts]
        return (reduce(add, raised) if raised else as_expr(0)) > 0

    passed = where(any_raised(warnings=True), warned, warned if always_warn else PASSED)
    links.put(page, (STATUS_ROW, 1), where(any_raised(warnings=False), _FAILED, passed), "status")
    page.spans[STATUS_ROW, 1] = LAST_COLUMN
    fit_height(page, STATUS_ROW, [1], scale=1.15)


def named_warnings(checks: Sequence[Counted], links: Links) -> Expr:
    """Only a check that is raised takes any room."""
    warnings = [(check, area) for check, area in checks if check.severity == "warning"]
    raised = (
        where(links.to(area) > 0, f" {check.label[:250]}.", "")
        for check, area in warnings[:_WARNINGS_NAMED]
    )
    return sentence("Status: all checks pass, with warnings.", *raised)
