"""Telling the totals that people add to a table from its own rows, by words and by arithmetic."""
