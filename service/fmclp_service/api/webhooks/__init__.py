"""Calls back when a job ends: where they may go, and how they get there."""
