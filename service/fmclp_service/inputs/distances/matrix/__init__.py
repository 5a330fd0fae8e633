"""Distances as a matrix with ids along its top and down its side."""
