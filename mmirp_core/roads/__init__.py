"""Distances, driving times and shapes by road, from OSRM. docs/roads.md has the overview."""
