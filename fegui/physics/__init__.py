"""Element matrices and loads of each physics."""
