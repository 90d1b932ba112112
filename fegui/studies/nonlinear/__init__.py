"""Paths of equilibrium and motion in time, with large displacements."""
