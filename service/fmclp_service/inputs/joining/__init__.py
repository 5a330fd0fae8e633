"""From grids to an instance."""
