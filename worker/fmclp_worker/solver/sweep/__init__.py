"""One proof for many zones at once, by dynamic programming over the sites."""
