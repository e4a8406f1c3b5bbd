"""A workbook as it came back, matched to the plan that it was built from."""
