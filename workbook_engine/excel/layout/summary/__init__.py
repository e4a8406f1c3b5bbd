"""The Summary sheet, which answers the model's question. Start with page.py."""
