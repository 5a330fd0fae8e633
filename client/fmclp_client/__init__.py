"""The Python SDK of fmclp."""
