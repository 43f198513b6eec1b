"""How odd rows and knots are."""
