"""What a result becomes: a report to read, and exports for other programs."""
