"""Flat drawings: exact curves, read from DXF or sketched, and the faces that they enclose."""
