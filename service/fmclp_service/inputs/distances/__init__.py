"""From a grid to the distances between points and sites."""
