"""The report, as a browser shows it."""

import shutil

import pytest
from support import SHEET, edited, many_areas, with_cells

import workbook_engine
from workbook_engine.jobs.template import template_path
from workbook_engine.models import MODEL_NAMES

HOSTILE = '</script><img src=x onerror="document.title=1">{{7*7}}<!--'


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a workbook's report offline. Any script error, or any request, fails the test."""
    context = browser.new_context(offline=True, viewport={"width": 1400, "height": 900})
    page, trouble, file = context.new_page(), [], tmp_path / "report.html"
    page.on("pageerror", lambda error: trouble.append(str(error)))
    page.on("console", lambda message: trouble.append(message.text))
    page.on("request", lambda sent: sent.url == file.as_uri() or trouble.append(sent.url))

    def open_report(workbook):
        workbook_engine.report(workbook, file)
        page.goto(file.as_uri())
        return page

    yield open_report
    context.close()
    assert trouble == []


def lit(page, kind):
    cells = page.locator(f"#grid td.{kind}.direct")
    return set(cells.evaluate_all("cells => cells.map(cell => cell.dataset.cell)"))


def chosen(page):
    return page.locator("#grid td[aria-selected]").get_attribute("data-cell")


def test_the_command_exits_as_check_does(cli, south_coast_book, tmp_path):
    first, second = tmp_path / "1.html", tmp_path / "2.html"
    assert [cli("report", south_coast_book, "-o", page).status for page in (first, second)] == [
        0,
        0,
    ]
    assert first.read_bytes() == second.read_bytes()
    faulty = with_cells(south_coast_book, tmp_path / "faulty.xlsx", {"S25": 1})
    assert cli("report", faulty, "-o", first).status == 1
    assert cli("report", faulty, "-o", faulty).refused("input")


@pytest.mark.chromium
def test_a_clean_report_has_every_part(visit, south_coast_book):
    page = visit(south_coast_book)
    assert page.locator("#verdict.clean").is_visible()
    assert "17.42" in page.locator("#headline").inner_text()
    assert page.locator("#graph [data-node=diurnal_increase]").is_visible()
    assert page.locator("#charts .chart .series.points").count() == 5
    assert "recovered" in page.locator("#parameters tr", has_text="ratio_0").inner_text()
    assert "Table 2 computes P" in page.locator("#method").inner_text()


@pytest.mark.chromium
def test_choosing_a_cell_lights_its_neighbours_and_shows_its_trace(visit, south_coast_book):
    page = visit(south_coast_book)
    page.select_option("#sheet-choice", SHEET)
    page.click("#grid td[data-cell=S25]")
    dependents = {"T25", "S37", "F49"}  # the last is the increase from extrapolated hours
    assert (lit(page, "precedent"), lit(page, "dependent")) == ({"Q25", "R25"}, dependents)
    assert "diurnal_with_ethanol" in page.locator("#chosen").inner_text()
    assert "leak_diurnal" in page.locator("#branches").inner_text()
    page.keyboard.press("ArrowLeft")
    page.keyboard.press("ArrowDown")
    assert (chosen(page), lit(page, "precedent")) == ("R26", {"O26", "Q26"})


@pytest.mark.chromium
def test_a_finding_leads_to_its_cell(visit, south_coast_book, tmp_path):
    cells = {"S25": 0.5, "AM30": "=AL30"}
    page = visit(with_cells(south_coast_book, tmp_path / "faulty.xlsx", cells))
    assert page.locator("#verdict.faulty").is_visible()
    assert "the model gives 17.4" in page.locator(".dispute").inner_text()
    page.click("#findings a:has-text('AM30')")
    assert (chosen(page), lit(page, "precedent")) == ("AM30", {"AL30"})


@pytest.mark.chromium
def test_a_workbook_s_text_stays_text(visit, tmp_path):
    book = tmp_path / "book.xlsx"
    workbook_engine.build(many_areas(tmp_path / "areas.csv", [HOSTILE, "B"]), book)
    page = visit(with_cells(book, tmp_path / "a&b.xlsx", {"S25": HOSTILE}, "B 2004 Summer"))
    for part in ("#results", "#findings", "#chosen"):
        assert HOSTILE in page.locator(part).inner_text()
    assert (page.locator("img").count(), page.title()) == (0, "Audit of a&b.xlsx")


@pytest.mark.chromium
@pytest.mark.slow
def test_of_many_sheets_one_with_a_finding_is_always_drawn(visit, tmp_path):
    book = tmp_path / "book.xlsx"
    workbook_engine.build(
        many_areas(tmp_path / "areas.csv", [f"A{n}" for n in range(12)]), book, cross_check=False
    )
    page = visit(with_cells(book, tmp_path / "faulty.xlsx", {"S25": 1}, "A9 2004 Summer"))
    assert (page.input_value("#sheet-choice"), chosen(page)) == ("A9 2004 Summer", "S25")
    assert "of the 12 scenario sheets" in page.locator("#sheets-left-out").inner_text()


@pytest.mark.chromium
@pytest.mark.parametrize("sheet", ["Record", "Parameters", "Summary", SHEET])
def test_a_removed_sheet_still_gives_a_report(visit, south_coast_book, tmp_path, sheet):
    page = visit(edited(south_coast_book, tmp_path / "cut.xlsx", lambda b: b.remove(b[sheet])))
    assert "sheet-removed" in page.locator("#findings").inner_text()


@pytest.mark.chromium
def test_it_fits_a_phone_and_prints_every_column(visit, south_coast_book):
    page = visit(south_coast_book)
    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.select_option("#sheet-choice", SHEET)
    page.pdf()
    page.emulate_media(media="print")
    for cell in ("A13", "L25", "AN38"):
        assert page.locator(f"#printed-grid td[data-cell={cell}]").is_visible()


@pytest.mark.chromium
@pytest.mark.parametrize("model", MODEL_NAMES)
@pytest.mark.slow
def test_every_model_s_sheets_can_be_opened(visit, tmp_path, model):
    book = tmp_path / "book.xlsx"
    workbook_engine.build(
        template_path(model), book, model=model, sensitivity=True, cross_check=False
    )
    page = visit(book)
    assert page.locator("#verdict.clean").is_visible()
    assert page.locator("#charts .series").count()
    for sheet in page.locator("#sheet-choice option").all_inner_texts():
        page.select_option("#sheet-choice", sheet)
        assert page.locator("#grid td[data-step]").count()
