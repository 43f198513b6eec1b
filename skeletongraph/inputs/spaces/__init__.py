"""What a row means: transforms, scales, gaps and metrics."""
