"""Geometry to mesh, and regions to parts of a mesh."""
