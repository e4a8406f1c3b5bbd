"""Tons of each species, and their ozone. Start with inventory.py."""
