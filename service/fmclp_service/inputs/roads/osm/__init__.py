"""An OpenStreetMap file as arrays."""
