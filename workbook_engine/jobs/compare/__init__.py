"""The permeation methods side by side, on one input. Start with methods.py."""
