"""The instances, and what is known of their answers."""
