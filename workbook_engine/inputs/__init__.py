"""Reading EMFAC output and plain tables, in the forms in which people have them."""

from workbook_engine.inputs.fields import TableData, read_table
from workbook_engine.inputs.files import input_files
from workbook_engine.inputs.inventories import read_inventories

__all__ = ["TableData", "input_files", "read_inventories", "read_table"]
