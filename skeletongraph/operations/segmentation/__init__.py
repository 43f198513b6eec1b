"""From a graph to clusters."""
