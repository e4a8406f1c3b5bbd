"""Formula text, layout, writing, reading back and recalculation. Names no model."""
