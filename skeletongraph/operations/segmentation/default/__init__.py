"""The default cut."""
