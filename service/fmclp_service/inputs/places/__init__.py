"""From a grid to demand points or sites."""
