"""One reader for each layout of an inventory."""
