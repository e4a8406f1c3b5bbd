"""How a sheet prints: its parts, each fitted to a page, under repeated headings."""

from typing import Any

from workbook_engine.excel.plan import Area, Page, quoted

# In points: what Letter paper leaves inside the margins, and the usual row and character.
_LANDSCAPE, _PORTRAIT = (734, 533), (554, 713)
_ROW, _CHARACTER = 15, 5.5
_LEGIBLE = 0.66  # of full size. A part that would need less runs on to further pages


def set_printing(workbook: Any, sheet: Any, page: Page) -> None:
    parts = page.parts or [Area(page.name, 1, 1, _last_row(page), max(page.widths, default=17))]
    width, height = map(max, zip(*(_size(page, part) for part in parts), strict=True))
    landscape, portrait = (min(w / width, h / height, 1) for w, h in (_LANDSCAPE, _PORTRAIT))
    runs_on = max(landscape, portrait) < min(_LEGIBLE, _LANDSCAPE[0] / width)
    is_tall = _PORTRAIT[0] / width >= _LEGIBLE if runs_on else portrait > landscape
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
        low = [row - 1 for row, _, _ in page.figures if row * _ROW > _LANDSCAPE[1] / 2]
        sheet.set_h_pagebreaks(low)
    if page.parts:  # print_area() takes only one
        areas = ",".join(part.qualified(fixed=True) for part in parts)
        workbook.define_name(f"{quoted(page.name)}!_xlnm.Print_Area", "=" + areas)


def _size(page: Page, part: Area) -> tuple[float, float]:
    columns = {1, *range(part.left, part.right + 1)}
    rows = range(part.top, part.bottom + 1)
    width = sum(page.widths.get(column, 9) for column in columns) * _CHARACTER
    return width, sum(page.heights.get(row, _ROW) for row in rows)


def _last_row(page: Page) -> int:
    return max(
        [max(page.cells)[0], *(row + figure.size[1] // 20 for row, _, figure in page.figures)]
    )
