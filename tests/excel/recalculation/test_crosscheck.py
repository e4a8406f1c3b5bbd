import pytest
from support import SHEET, SOUTH_COAST, with_xml_cell

from workbook_engine.excel.layout import workbook as layout
from workbook_engine.excel.recalculation.crosscheck import agree, cross_checking
from workbook_engine.excel.recalculation.libreoffice import find_libreoffice
from workbook_engine.jobs import build as building
from workbook_engine.jobs.prepare import prepare
from workbook_engine.jobs.request import Request


@pytest.mark.parametrize(
    "engine", ["ironcalc", "formulas", pytest.param("libreoffice", marks=pytest.mark.libreoffice)]
)
def test_a_wrong_formula_with_the_right_stored_result_is_caught(tmp_path, south_coast_book, engine):
    """S39 feeds nothing, so the engine must also agree on every other cell of the workbook."""
    planted = with_xml_cell(
        south_coast_book, tmp_path / "planted.xlsx", "S39", formula="S38*1000/25"
    )
    with cross_checking(layout.lay_out(prepare(Request.of((SOUTH_COAST,)))), engine) as check:
        result = check(planted)
    assert [(miss.sheet, miss.cell) for miss in result.mismatches] == [(SHEET, "S39")]
    assert result.mismatches[0].recalculated == pytest.approx(result.mismatches[0].python * 24 / 25)
    assert result.compared > 24 * 27


def test_a_mismatch_exits_1_and_spares_the_earlier_workbook(cli, tmp_path, monkeypatch):
    def faulty(study):
        plan = layout.lay_out(study)
        cells = plan.page(SHEET).cells
        cells[39, 19] = cells[39, 19]._replace(formula="=7")
        return plan

    monkeypatch.setattr(building, "lay_out", faulty)
    (tmp_path / "book.xlsx").write_bytes(b"earlier")
    outcome = cli("build", SOUTH_COAST, "-o", tmp_path / "book.xlsx")
    assert outcome.status == 1
    assert "!S39 diurnal_increase_per_vehicle_hour: Python 37.8" in outcome.out
    assert "ironcalc 7" in outcome.out
    assert (tmp_path / "book.xlsx").read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book.failed.xlsx", "book.xlsx"]


def test_agreement_is_strict_about_kinds():
    assert agree(1.0, 1.0 + 1e-12)
    for other in (1.0 + 1e-8, "1", True, None, "#N/A", float("nan")):
        assert not agree(1.0, other)


@pytest.mark.parametrize(
    ("setting", "place"),
    [
        ("PROGRAMFILES", "LibreOffice/program/soffice.exe"),
        ("HOME", "Applications/LibreOffice.app/Contents/MacOS/soffice"),
    ],
)
def test_libreoffice_is_found_where_windows_and_macos_put_it(tmp_path, monkeypatch, setting, place):
    program = tmp_path / place
    program.parent.mkdir(parents=True)
    program.touch(mode=0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv(setting, str(tmp_path))
    assert find_libreoffice().endswith(program.name)


def test_a_missing_libreoffice_is_explained(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("WORKBOOK_ENGINE_SOFFICE", str(tmp_path / "nothing"))
    outcome = cli("build", SOUTH_COAST, "-o", tmp_path / "book.xlsx", "--engine", "libreoffice")
    assert outcome.refused("LibreOffice was not found")
    assert list(tmp_path.iterdir()) == []
