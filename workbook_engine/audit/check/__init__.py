"""Whether a workbook still computes its model. Start with verdict.py."""
