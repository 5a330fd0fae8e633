"""The figures of a table of distances, held against each other."""
