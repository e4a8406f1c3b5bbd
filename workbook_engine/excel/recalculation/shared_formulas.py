"""Marking the formulas that repeat down a column as shared, as Excel does when it saves.

ironcalc then parses each once, which is most of its time. It still calculates every cell.
Only the scratch copy that it loads is marked: the user's file spells each formula out.
"""

import re
from functools import lru_cache

_CELL = re.compile(rb'(<c r="([A-Z]+)(\d+)"[^>]*>)<f>([^<]*)</f>')
# All that a formula may hold and still be shared. Anything else leaves it as it is.
_TOKEN = re.compile(
    rb"""(?P<column>[A-Z]{1,3})(?P<row>\d+)(?![\w(.])
    | \$[A-Z]+\$\d+(?::\$[A-Z]+\$\d+)?
    | [A-Z]+\(
    | (?:[a-z]{4}|[a-z0-9]*_)\w*  # a name that cannot be a cell
    | [\d.]+ | [-+*/^(),=] | &lt; | &gt;
    | (?P<other>.)""",
    re.VERBOSE | re.DOTALL,
)


def with_shared_formulas(sheet: bytes) -> bytes:
    if b"shared" in sheet:  # its own numbering would clash with ours
        return sheet
    numbers: dict[tuple[bytes, bytes], int] = {}

    def mark(cell: re.Match[bytes]) -> bytes:
        opening, column, row, formula = cell.groups()
        shape = _shape(formula, row)
        if shape is None:
            return cell[0]
        if (column, shape) in numbers:
            return b'%b<f t="shared" si="%d"/>' % (opening, numbers[column, shape])
        number = numbers[column, shape] = len(numbers)
        first = b'<f t="shared" ref="%b%b" si="%d">' % (column, row, number)
        return opening + first + formula + b"</f>"

    return _CELL.sub(mark, sheet)


@lru_cache(maxsize=2**14)  # scenario sheets repeat one another
def _shape(formula: bytes, row: bytes) -> bytes | None:
    """The formula without its row number, if that is the only row that it names relatively."""
    parts = []
    for token in _TOKEN.finditer(formula):
        if token["other"] or token["row"] not in (None, row):
            return None
        parts.append(token["column"] + b"@" if token["row"] else token[0])
    return b"".join(parts) or None
