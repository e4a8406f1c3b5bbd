"""A graph with its inputs and values: scenarios, checks, sensitivity and printed tables."""
