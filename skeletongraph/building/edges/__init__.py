"""Which knots are joined, and what their edges weigh."""
