"""How much of a sheet a page of Letter paper holds. Sizes are in points."""

from workbook_engine.excel.plan import Area, Page

LANDSCAPE, PORTRAIT = (734, 533), (554, 713)  # inside the margins
ROW, _CHARACTER = 15, 5.5
_SPARE = 1.05  # programs differ on how wide a column is


def size_of(page: Page, part: Area) -> tuple[float, float]:
    """With the first column, which every page repeats."""
    columns = {1, *range(part.left, part.right + 1)}
    rows = range(part.top, part.bottom + 1)
    width = sum(page.widths.get(column, 9) for column in columns) * _CHARACTER
    return width, sum(page.heights.get(row, ROW) for row in rows)


def fits_a_page(page: Page, part: Area) -> bool:
    """Once it is scaled down to a landscape page's width."""
    width, height = size_of(page, part)
    return height * _SPARE * min(LANDSCAPE[0] / width, 1) <= LANDSCAPE[1]
