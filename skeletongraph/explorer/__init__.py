"""The web page for exploring a graph, and its JavaScript."""
