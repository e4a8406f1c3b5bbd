"""From a plan to an xlsx file."""
