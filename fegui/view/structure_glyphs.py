"""Where the symbols of conditions stand on members and shells, which have no inside to keep out of."""

from collections.abc import Collection

import numpy as np

from fegui.arrays import Floats, in_3d, unit_vectors
from fegui.fem.mesh import Blocks, Mesh, nodes_of, of_dim
from fegui.meshing.bodies import members_of


def outward_at(outline: Mesh, corners: Floats) -> Floats:
    """For (piece, corner, axis): a shell's top, across an edge and away from the middle, or else down from a joint
    unless its members all lie below it."""
    up = np.eye(3)[outline.dim - 1]
    if corners.shape[1] == 3:
        return unit_vectors(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    if corners.shape[1] == 2:
        along = unit_vectors(corners[:, 1] - corners[:, 0])
        away = (
            corners.mean(axis=1) - in_3d(outline.points.mean(axis=0)) + 1e-6 * outline.size * (up + 0.1 * np.eye(3)[0])
        )
        return unit_vectors(away - along * (away * along).sum(axis=1, keepdims=True))
    lines = np.concatenate([block.corners for block in of_dim(outline.blocks, 1)] or [np.zeros((0, 2), int)])
    ends = in_3d(outline.points[np.vstack([lines, lines[:, ::-1]])])
    directions = []
    for (spot,) in corners:
        leaving = ends[np.linalg.norm(ends[:, 0] - spot, axis=1) < 1e-9 * outline.size]
        rises = unit_vectors(leaving[:, 1] - leaving[:, 0]) @ up
        directions.append(up if len(rises) and rises.max() < 0.1 and rises.min() < -0.1 else -up)
    return np.array(directions)


def released_ends(outline: Mesh, region: Blocks, only: Collection[int] | None) -> tuple[Floats, Floats]:
    """The ends of members that a release on a region frees, and the direction into each member."""
    whole = {entity for block in of_dim(region, 1) for entity in block.entity.tolist()}
    at_points = set(nodes_of(of_dim(region, 0)).tolist())
    found = []
    for member in members_of(outline):
        if only is None or member in only:
            lines = np.concatenate([block.corners for block in outline.of_entities([member])])
            nodes, uses = np.unique(lines, return_counts=True)
            for node in nodes[uses == 1].tolist():
                if member in whole or node in at_points:
                    found.append([node, lines[(lines == node).any(axis=1)][0].sum() - node])
    ends = in_3d(outline.points[np.array(found, int).reshape(-1, 2)])
    return ends[:, 0], unit_vectors(ends[:, 1] - ends[:, 0])
