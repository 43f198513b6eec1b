"""The explorer: one front end in ``web/``, served as an offline page and as a notebook widget."""
