"""Known values, carried along the edges to the other knots."""
