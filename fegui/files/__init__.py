"""Reading and writing: projects, models, meshes and exports."""
