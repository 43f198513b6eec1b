"""The nearest knots of a row, and the short cuts to them."""
