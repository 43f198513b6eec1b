"""Where groups of rows differ: in the shares of clusters and knots, and in their features."""
