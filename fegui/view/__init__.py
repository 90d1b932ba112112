"""Models, meshes and results as scenes."""
