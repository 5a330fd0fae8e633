"""Tables with named, typed columns and perhaps a geometry: GIS layers and data frames."""
