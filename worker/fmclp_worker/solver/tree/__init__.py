"""Proofs by depth-first branch and bound, and a simplex method made for coverage."""
