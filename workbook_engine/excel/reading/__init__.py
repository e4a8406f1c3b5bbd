"""From an xlsx file back to cells and formulas."""
