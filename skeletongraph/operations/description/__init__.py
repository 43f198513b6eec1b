"""What a cluster or a cell holds: its features, its words and its name."""
