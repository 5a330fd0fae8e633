"""The fmclp command."""
