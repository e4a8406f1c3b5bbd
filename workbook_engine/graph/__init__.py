"""Expressions, nodes, units and evaluation. Knows no file format."""
