"""The docks and bars around the viewport."""
