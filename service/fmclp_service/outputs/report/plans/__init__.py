"""The plans that a reader can choose, and the figures of each."""
