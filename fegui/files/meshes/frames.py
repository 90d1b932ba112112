"""Local coordinate systems, in which input decks may give their nodes. Angles are in degrees."""

import numpy as np

from fegui.arrays import Floats, unit_vectors


def axes_through(first: Floats, in_plane: Floats) -> Floats:
    """Right-handed unit vectors as rows: one along `first`, the next towards `in_plane`. Zero if they are parallel."""
    normal = unit_vectors(np.cross(first, in_plane))
    along = unit_vectors(first)
    return np.array([along, np.cross(normal, along), normal])


def from_cylindrical(given: Floats) -> Floats:
    radius, angle, height = given.T
    return np.stack([radius * np.cos(np.radians(angle)), radius * np.sin(np.radians(angle)), height], axis=-1)


def from_spherical(radius: Floats, longitude: Floats, from_pole: Floats) -> Floats:
    polar = np.radians(from_pole)
    return from_cylindrical(np.stack([radius * np.sin(polar), longitude, radius * np.cos(polar)], axis=-1))


def rotated(points: Floats, start: Floats, end: Floats, angle: float) -> Floats:
    """Points turned about the line from `start` to `end`, by Rodrigues' formula."""
    axis, arms = unit_vectors(end - start), points - start
    cosine, sine = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    return start + cosine * arms + sine * np.cross(axis, arms) + (1 - cosine) * np.outer(arms @ axis, axis)
