"""From rasters, areas and a spacing to points and candidates."""
