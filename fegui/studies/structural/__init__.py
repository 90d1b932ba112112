"""Frames and shells under steady loads, and any elastic model in vibration or buckling."""
