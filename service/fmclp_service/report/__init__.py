"""HTML, CSV and GeoJSON out."""
