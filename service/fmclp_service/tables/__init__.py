"""CSV, TSV and xlsx tables in."""
