"""Where a number comes from, and where it goes."""
