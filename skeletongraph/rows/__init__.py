"""Rows: their containers, the space that they are measured in, and passes over them."""
