"""Permeation as EPA's MOVES5 computes it, by model year. Start with method.py."""

MOVES = "EPA, MOVES5"
DATABASE = f"{MOVES}, default database movesdb20241112"
OURS = "Added by this program"
