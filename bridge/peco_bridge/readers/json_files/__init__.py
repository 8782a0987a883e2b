"""JSON that is not GeoJSON, and the parser that both share."""
