"""Auditing a workbook against the model that it records. Names no model."""
