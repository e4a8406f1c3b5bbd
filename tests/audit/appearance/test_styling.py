from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import CellIsRule, ColorScaleRule, DataBarRule, FormulaRule, Rule
from openpyxl.styles import Alignment, Color, Font, PatternFill
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import NumberFormat
from support import SHEET

WHITE = Font(color="FFFFFF")


def test_formats_that_show_something_else(review):
    codes = {"C11": '"7.4"', "C10": '[>20]"19.90";0.00', "A4": ';;;"Status: all checks pass."'}

    def edit(workbook):
        for cell, code in (codes | {"B8": "0.0", "B9": "0.0"}).items():
            workbook["Summary"][cell].number_format = code

    wrong = [(cell, "number-format") for cell in codes]
    assert review.edit(edit) == sorted([("B8", "change"), *wrong])
    assert "shows 17.4204 as '7.4'" in review.said
    assert "would show 22 as '19.90'" in review.said


def test_text_that_cannot_be_read(review):
    fonts = {
        "B8": WHITE,
        "B9": Font(color=Color(theme=0, tint=-0.05)),
        "B10": Font(size=2),
        "C8": Font(size=72),
        "C9": Font(name="Wingdings"),
    }

    def edit(workbook):
        sheet = workbook["Summary"]
        for cell, font in fonts.items():
            sheet[cell].font = font
        sheet["D8"].fill = PatternFill("solid", fgColor="000000")
        sheet["D9"].alignment = Alignment(horizontal="fill")
        sheet["D11"].number_format = "[White]0.00"
        sheet["A8"] = CellRichText("Diurnal", TextBlock(InlineFont(sz=1), " and resting loss"))

    found = {cell for cell, kind in review.edit(edit) if kind == "unreadable"}
    assert found == {*fonts, "D8", "D9", "D11", "A8"}


def test_a_restyling_is_one_change(review):
    def edit(workbook):
        for cell in workbook[SHEET]["A25:AN25"][0]:
            cell.fill = PatternFill("solid", fgColor="FFFF00")

    assert review.edit(edit) == [("A25", "change")]
    assert "Restyled: fill #FFFF00. Likewise 36 more cells" in review.said


def test_conditional_formats_that_hide_or_replace(review):
    def edit(workbook):
        add = workbook["Summary"].conditional_formatting.add
        other = DifferentialStyle(numFmt=NumberFormat(200, '"7.4"'))
        add("C11", Rule("expression", formula=["TRUE"], dxf=other))
        add("B8:B10", CellIsRule("greaterThan", ["1000"], font=WHITE))
        add("D8", DataBarRule("min", None, "max", None, "638EC6", showValue=False))
        add("E8:E9", ColorScaleRule("min", None, "FFFFFF", end_type="max", end_color="000000"))

    assert review.edit(edit) == [
        ("B8", "unreadable"),
        ("C11", "number-format"),
        ("D8", "number-format"),
        ("E8", "unreadable"),
    ]


def test_usual_conditional_formats_are_changes(review):
    def edit(workbook):
        add = workbook[SHEET].conditional_formatting.add
        add("A1:AN39", FormulaRule(["MOD(ROW(),2)=0"], fill=PatternFill(bgColor="EEEEEE")))
        add("B13:J36", CellIsRule("equal", ["0"], font=WHITE))
        add("L13:S36", FormulaRule(["ISERROR(L13)"], font=WHITE))
        add("S13:S36", ColorScaleRule("min", None, "63BE7B", end_type="max", end_color="F8696B"))

    assert review.edit(edit) == [(cell, "change") for cell in ("A1", "B13", "L13", "S13")]


def test_rows_and_columns_out_of_sight(review):
    def edit(workbook):
        sheet = workbook["Summary"]
        sheet.row_dimensions[9].height = 2
        sheet.row_dimensions[10].hidden = True
        sheet.row_dimensions[5].hidden = True  # which is empty
        workbook["Parameters"].column_dimensions["B"].width = 1
        workbook[SHEET].sheet_view.topLeftCell = "A3"

    assert [kind for _, kind in review.edit(edit)] == ["hidden"] * 2 + ["unreadable"] * 2
    for words in ("Row 9 is too low", "Column B is too narrow", "Rows 1 to 2 are frozen out"):
        assert words in review.said
