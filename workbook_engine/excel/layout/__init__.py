"""From a study to the plan of its workbook. Start with workbook.py."""
