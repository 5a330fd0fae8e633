"""GeoTIFF files of counts."""
