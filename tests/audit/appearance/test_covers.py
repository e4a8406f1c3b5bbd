import pytest
from openpyxl.comments import Comment

DRAWING, END = "xl/drawings/drawing1.xml", "</xdr:wsDr>"
FILLED = '<a:solidFill><a:srgbClr val="FFFFFF"/></a:solidFill>'


def shape(text="", fill=FILLED):
    words = f"<xdr:txBody><a:p><a:r><a:t>{text}</a:t></a:r></a:p></xdr:txBody>"
    return f"<xdr:sp><xdr:spPr>{fill}</xdr:spPr>{words}</xdr:sp>"


def anchored(content, row, column, rows=1):
    ends = "".join(
        f"<xdr:{tag}><xdr:col>{left}</xdr:col><xdr:row>{top}</xdr:row></xdr:{tag}>"
        for tag, top, left in (("from", row - 1, column - 1), ("to", row - 1 + rows, column))
    )
    return f"<xdr:twoCellAnchor>{ends}{content}</xdr:twoCellAnchor>{END}"


def placed(down):
    return f'<a:xfrm><a:off x="0" y="{down}"/><a:ext cx="10" cy="10"/></a:xfrm>{FILLED}'


GROUP = (
    '<xdr:grpSp><xdr:grpSpPr><a:xfrm><a:chOff x="0" y="0"/><a:chExt cx="10" cy="40"/></a:xfrm>'
    f"</xdr:grpSpPr>{shape('7.4', placed(30))}</xdr:grpSp>"
)


@pytest.mark.parametrize(
    ("drawing", "expected"),
    [
        (anchored(shape("7.4"), 11, 3), ("C11", "covered")),
        (anchored(shape(), 11, 3), ("C11", "covered")),
        (anchored("<xdr:pic><a:blip/></xdr:pic>", 11, 3), ("C11", "covered")),
        (anchored(GROUP, 8, 3, rows=4), ("C11", "covered")),
        (anchored(shape("lb/day", "<a:noFill/>"), 22, 2), ("B22", "covered")),
        (anchored(shape("The largest"), 22, 2), ("B22", "change")),
        (anchored(shape("", "<a:noFill/>"), 11, 3), ("C11", "change")),
        (anchored(shape("Checked"), 11, 9), ("I11", "change")),
    ],
    ids=["text", "patch", "picture", "group", "unit on chart", "remark on chart", "ring", "beside"],
)
def test_what_lies_over_a_sheet(review, drawing, expected):
    assert review.replace(DRAWING, END, drawing) == [expected]


def test_a_comment_is_a_change_and_a_merge_hides(review):
    def edit(workbook):
        workbook["Summary"]["C8"].comment = Comment("Checked", "A reviewer")
        workbook["Summary"].merged_cells.add("B11:C11")

    assert review.edit(edit) == [("C11", "covered"), ("C8", "change")]


def test_a_damaged_drawing_is_a_finding(review):
    assert review.replace(DRAWING, END, "") == [("", "unreadable")]
    assert "damaged" in review.said
