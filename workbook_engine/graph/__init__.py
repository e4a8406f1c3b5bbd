"""Expressions, nodes, units and evaluation. Knows neither Excel files nor emissions."""
