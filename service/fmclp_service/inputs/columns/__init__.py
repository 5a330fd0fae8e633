"""What a header and a cell mean."""
