"""Networks in files: edge lists, matrices, and the formats for graphs."""
