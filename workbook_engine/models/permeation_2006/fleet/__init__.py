"""The fleet by technology group and regime: the recovered one, or the user's own."""
