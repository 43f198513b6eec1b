"""The skeleton: its data, invariants and accessors."""
