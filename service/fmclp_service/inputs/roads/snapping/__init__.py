"""Where each point and site meets the streets."""
