"""Values as a spreadsheet would display them."""

import re
from decimal import ROUND_HALF_UP, Decimal, localcontext

from workbook_engine.basics.wording import plain
from workbook_engine.excel.plan import Value

_FORMAT = re.compile(r"(#,##)?0(?:\.(0+))?(%|E\+00)?")
_GENERAL_DIGITS = 10
_LARGEST_FIXED = 1e15


def formatted(value: Value, format: str = "General") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    match = _FORMAT.fullmatch(format)
    if isinstance(value, str) or not match or not abs(value) < _LARGEST_FIXED:
        return plain(value, _GENERAL_DIGITS)
    thousands, decimals, ending = match[1], len(match[2] or ""), match[3] or ""
    if ending == "E+00":
        return f"{value:.{decimals}E}"
    with localcontext(rounding=ROUND_HALF_UP):  # Python's own formats round halves to even
        return f"{Decimal(plain(value)):z{',' if thousands else ''}.{decimals}{ending or 'f'}}"
