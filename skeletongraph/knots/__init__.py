"""Where the knots go."""
