"""What the report says: about the cases, the proof and the run."""
