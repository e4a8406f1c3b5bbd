"""How a sheet prints: its parts, each fitted to a page, under repeated headings."""

from typing import Any

from workbook_engine.excel.paper import LANDSCAPE, PORTRAIT, ROW, size_of
from workbook_engine.excel.plan import Area, Page, quoted

_LEGIBLE = 0.66  # of full size. A part that would need less runs on to further pages


def set_printing(workbook: Any, sheet: Any, page: Page) -> None:
    parts = page.parts or [Area(page.name, 1, 1, _last_row(page), max(page.widths, default=17))]
    width, height = map(max, zip(*(size_of(page, part) for part in parts), strict=True))
    landscape, portrait = (min(w / width, h / height, 1) for w, h in (LANDSCAPE, PORTRAIT))
    runs_on = max(landscape, portrait) < min(_LEGIBLE, LANDSCAPE[0] / width)
    is_tall = PORTRAIT[0] / width >= _LEGIBLE if runs_on else portrait > landscape
    (sheet.set_portrait if is_tall else sheet.set_landscape)()
    sheet.set_paper(1)  # Letter
    sheet.set_margins(0.4, 0.4, 0.5, 0.6)
    sheet.set_footer("&L&F: &A&RPage &P of &N")
    sheet.fit_to_pages(1, 0 if runs_on else 1)
    if any(part.left > 1 for part in parts):
        sheet.repeat_columns(0)
        sheet.print_row_col_headers()
    if runs_on and page.heading_rows:
        sheet.repeat_rows(page.heading_rows[0] - 1, page.heading_rows[1] - 1)
    if runs_on and len(parts) == 1:  # so that no chart is cut
        low = [row - 1 for row, _, _ in page.figures if row * ROW > LANDSCAPE[1] / 2]
        sheet.set_h_pagebreaks(low)
    if page.parts:  # print_area() takes only one
        areas = ",".join(part.qualified(fixed=True) for part in parts)
        workbook.define_name(f"{quoted(page.name)}!_xlnm.Print_Area", "=" + areas)


def _last_row(page: Page) -> int:
    return max(
        [max(page.cells)[0], *(row + figure.size[1] // 20 for row, _, figure in page.figures)]
    )
