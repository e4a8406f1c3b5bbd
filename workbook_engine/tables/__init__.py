"""Any table as people save it: bytes, sheets, headings, numbers and units."""
