"""From what users pass as ``X`` to checked rows: their containers, and what a row means."""
