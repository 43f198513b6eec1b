"""What a column of text holds: numbers, categories, several answers, or the rows' names."""
