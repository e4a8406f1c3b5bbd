"""XlsxWriter's worksheet, less some work for each cell that our workbooks never need.

It writes the same bytes as the stock class, which a test holds.
"""

from typing import Any

from xlsxwriter.worksheet import CellFormulaTuple, Worksheet


class QuickSheet(Worksheet):  # type: ignore[misc]
    def write_formula(self, row: int, col: int, formula: str, format: Any, value: Any) -> None:
        """Without searching the formula for functions newer than Excel 2007."""
        self._check_dimensions(row, col)
        self.table[row][col] = CellFormulaTuple(formula[1:], format, value)

    # The stock methods tell a number from text by catching an exception.
    def _escape_attributes(self, attribute: Any) -> Any:
        is_plain = type(attribute) is not str or attribute.isalnum()
        return attribute if is_plain else super()._escape_attributes(attribute)

    def _escape_data(self, data: Any) -> Any:
        return super()._escape_data(data) if type(data) is str else data
