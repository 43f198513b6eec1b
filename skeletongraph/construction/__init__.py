"""A graph from rows, from a network or from a file."""
