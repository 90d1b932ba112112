"""Large displacements and rotations, with small strains."""
