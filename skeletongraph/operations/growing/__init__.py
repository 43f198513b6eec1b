"""A skeleton that gains knots, while every other knot, id, name and label stays."""
