"""Containers of rows, and passes over them."""
