"""Section A-2.2.6 of CARB's 1999 appendix. Start with adjustment.py."""
