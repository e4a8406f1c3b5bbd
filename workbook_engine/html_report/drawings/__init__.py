"""The page's charts and its diagram of the model."""
