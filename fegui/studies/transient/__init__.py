"""Heat in time, on a mesh that may adapt as it goes."""
