"""Graph files, and other libraries' graphs. Users' data files are in ``readers/``."""
