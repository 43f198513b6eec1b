"""The steps from checked rows to a weighted graph."""
