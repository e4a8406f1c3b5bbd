"""Independent engines, and the cross-check against them."""
