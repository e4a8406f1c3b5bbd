"""Summing millions of EMFAC's rows, a batch at a time."""
