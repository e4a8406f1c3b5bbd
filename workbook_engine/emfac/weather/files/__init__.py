"""Weather files, told by their content. Start with opening.py."""
