"""What can be done with a skeleton. Each operation is a function of `Skeleton`."""
