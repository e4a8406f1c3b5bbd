"""What a reader sees of a workbook, beyond its formulas and numbers."""
