"""Conditional formats, judged by what they make of each cell when they apply."""

import re
from collections.abc import Iterator

from workbook_engine.audit.appearance.remarks import Remark, gathered
from workbook_engine.audit.appearance.styling import Styling
from workbook_engine.audit.appearance.view import View
from workbook_engine.basics.wording import listed
from workbook_engine.excel.reading.ranged import Ranged, conditional_rules
from workbook_engine.excel.reading.styles import Overrides
from workbook_engine.excel.writing.styles import ALERT, FAILURE

_OURS = [(str(each["font_color"])[1:], str(each["bg_color"])[1:]) for each in (ALERT, FAILURE)]
# It is usual to blank out zeros, errors and empty cells. An error is found whatever its colour.
_TIDYING = re.compile(
    r"equal 0|\w+ (IS(ERROR|ERR|NA|BLANK)\([$\w]+\)|(LEN\(TRIM\([$\w]+\)\)|[$\w]+)=0)"
)


def condition_remarks(view: View, styling: Styling) -> Iterator[Remark]:
    highlights = []
    for rule in conditional_rules(view.frame.sheet.outline):
        overrides = view.styles.of_rule(rule.element)
        if _is_ours(overrides):
            highlights.append(rule)
        else:
            yield from _of_rule(view, styling, rule, overrides)
    banners = (p for p in view.page.spans if view.page.cells[p].look == "status")
    for position in filter(None, map(view.frame.at, banners)):
        if not any(rule.holds(position) for rule in highlights):
            message = "The status no longer changes colour when a check fails."
            yield view.remark(position, "highlight", message, ("as built", "removed"))


def _is_ours(overrides: Overrides) -> bool:
    colours = overrides.get("ink"), overrides.get("paper")
    return colours in _OURS and not {"format", "struck"} & overrides.keys()


def _of_rule(view: View, styling: Styling, rule: Ranged, overrides: Overrides) -> Iterator[Remark]:
    """Whether it applies today does not matter: the next edit of an input may set it off."""
    element = rule.element
    when = " ".join([element.get("operator") or element.get("type", ""), *rule.formulas[:1]])
    positions = [position for position in view.cells if rule.holds(position)]
    grave = []
    for position in positions if overrides else ():
        own = view.style(position)
        already = list(styling.judged(position, own))
        # Shaded bands pass over our white headings.
        spared = _TIDYING.fullmatch(when) or view.cells[position].look == "section"
        for remark in styling.judged(position, own._replace(**overrides)):
            if remark.kind and remark not in already and not (spared and _shows_no_figure(remark)):
                grave.append(remark)
    for remark in gathered(grave):
        yield remark._replace(
            subject=f"conditional {remark.subject}",
            message=f"Where a conditional format applies ({when}): {remark.message}",
            found=f"{remark.found}, where {when}",
        )
    if positions and not grave:
        ranges = listed(area.local() for area in rule.areas)
        message = f"A conditional format ({when}) has been put on {ranges}."
        yield view.remark(min(positions), "conditional format", message, (None, f"{when} {ranges}"))


def _shows_no_figure(remark: Remark) -> bool:
    return remark.kind == "unreadable" or not re.search("[1-9]", str(remark.found))
