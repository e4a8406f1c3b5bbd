import pytest

from workbook_engine.excel.reading.formula_text import parse


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("=R25-Q25", "= r25 - Q25 "),
        ("=R25-Q25", "=+(Here!R25)-'here'!Q25"),
        ("=SUM(A1:A1)*1E-07", "=sum( A1 )*0.0000001"),
        ("='O''Neil'!A1+rate", "='o''neil'!A1+RATE"),
        ("=A1*B1+C1", "=(A1*B1)+C1"),
        ("=-2^2", "=(-2)^2"),
    ],
)
def test_spellings_of_one_formula_are_equal(one, other):
    assert parse(one, "Here") == parse(other, "Here")
    assert parse(one, "Here")[0] != "unreadable"


@pytest.mark.parametrize(
    "other",
    [
        "=A1-(B1-$C$1)",
        "=A1-B1-C1",
        "=A1-B1-$C$1+0",
        "=A1-B1-$C$1%",
        "=A1-B1-There!$C$1",
        "=A1 B1-$C$1",
        "=A1-B1-(",
        '="A1',
    ],
)
def test_any_real_change_is_unequal(other):
    assert parse("=A1-B1-$C$1", "Here") != parse(other, "Here")
