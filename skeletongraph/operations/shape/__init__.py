"""Paths, branches and smaller graphs."""
