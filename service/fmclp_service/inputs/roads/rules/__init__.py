"""What the tags of a way, a node or a relation mean for each mode of travel."""
