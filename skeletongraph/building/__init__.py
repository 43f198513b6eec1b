"""From checked rows to a weighted graph. ``recipe.py`` has the steps in order."""
