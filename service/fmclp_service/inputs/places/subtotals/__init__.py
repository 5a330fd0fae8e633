"""Rows that are the sums of other rows without being called totals, as a region is among its towns."""
