"""XlsxWriter's worksheet, less some work for each cell that our workbooks never need.

It writes the same bytes as the stock class, which a test holds.
"""

from functools import lru_cache, partial
from typing import Any

from xlsxwriter.worksheet import CellFormulaTuple, Worksheet

_STOCK = Worksheet()
_new_formula = partial(tuple.__new__, CellFormulaTuple)
# Scenario sheets repeat one another's addresses and formulas.
_escaped_attribute = lru_cache(2**14, typed=True)(lambda each: f"{_STOCK._escape_attributes(each)}")
_escaped_text = lru_cache(2**14)(_STOCK._escape_data)


class QuickSheet(Worksheet):  # type: ignore[misc]
    def write_formula(self, row: int, col: int, formula: str, format: Any, value: Any) -> None:
        """Without searching the formula for functions newer than Excel 2007."""
        self._check_dimensions(row, col)
        self.table[row][col] = _new_formula((formula[1:], format, value))

    _escape_attributes = staticmethod(_escaped_attribute)

    def _escape_data(self, data: Any) -> Any:
        """The stock method tells a number from text by catching an exception."""
        return _escaped_text(data) if type(data) is str else data
