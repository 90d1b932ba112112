"""Refining and coarsening meshes."""
