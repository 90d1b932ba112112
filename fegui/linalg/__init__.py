"""Sparse solvers."""
