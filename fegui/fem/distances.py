"""Distances to points, segments and triangles, and rays through triangles."""

import numpy as np

from fegui.arrays import Floats, in_3d


def distances(point: Floats, simplices: Floats) -> Floats:
    """From a point to each of (simplex, corner, axis)."""
    corners = in_3d(simplices) - in_3d(point)
    if corners.shape[1] == 1:
        return np.linalg.norm(corners[:, 0], axis=1)
    steps = np.roll(corners, -1, axis=1) - corners
    along = -(corners * steps).sum(axis=-1) / np.maximum((steps**2).sum(axis=-1), 1e-300)
    to_edges = np.linalg.norm(corners + np.clip(along, 0, 1)[..., None] * steps, axis=-1).min(axis=1)
    if corners.shape[1] == 2:
        return to_edges
    normals = np.cross(steps[:, 0], steps[:, 1])
    above = ((np.cross(corners, steps) * normals[:, None]).sum(axis=-1) > 0).all(axis=1)
    heights = np.abs((corners[:, 0] * normals).sum(axis=1)) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
    return np.where(above, heights, to_edges)


def is_inside(point: Floats, triangles: Floats) -> bool:
    """Whether a closed surface surrounds the point: a ray from it then leaves an odd number of times."""
    ray = np.array([0.5377, 0.8129, 0.2239])  # along no edge that a drawing is likely to have
    corners = triangles - point
    turns = np.cross(corners, np.roll(corners, -1, axis=1)) @ ray
    ahead = np.linalg.det(corners) * turns[:, 0] > 0
    return bool((((turns > 0).all(axis=1) | (turns < 0).all(axis=1)) & ahead).sum() % 2)
