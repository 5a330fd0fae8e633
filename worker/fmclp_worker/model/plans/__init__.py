"""What a plan does: its figures, its flows and the order to build it."""
