"""The problem and its answer as plain, frozen data."""
