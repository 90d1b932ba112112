"""Cells, quadrature, assembly, constraints and recovery. Knows no physics."""
