"""A valid plan as a dispatcher's tables and as GeoJSON."""
