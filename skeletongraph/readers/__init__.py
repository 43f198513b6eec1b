"""Data files. Each format gives a `Source`, from which `read_table` chooses the features."""
