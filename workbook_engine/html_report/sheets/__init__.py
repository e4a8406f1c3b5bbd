"""The page's view of the workbook's cells."""
