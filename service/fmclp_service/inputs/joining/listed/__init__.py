"""Distances that a table, an array or a router lists, joined to the places."""
