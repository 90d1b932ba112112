"""Telling from geometry that a program has listed nodes in another order than its format asks for."""

import numpy as np

from fegui.arrays import Floats, Ints, Mask
from fegui.fem.elements import Element

_SAMPLE = 200


def inside_out(element: Element, points: Floats, nodes: Ints) -> Mask:
    """Which solids have a negative Jacobian at their centre, going by their corners."""
    linear = element.of_order(1)
    slopes = linear.gradients(linear.shape.centre[None])[0]
    first, second, third = np.tensordot(slopes, points[nodes[:, : linear.corner_count].T], axes=(0, 0))
    return np.einsum("ij,ij->i", np.cross(first, second), third) < 0


def better_order(element: Element, points: Floats, nodes: Ints) -> Ints | None:
    """The columns that put the nodes between the corners in their places, if they are clearly in each other's.

    Gmsh, for one, keeps its own order for the elements that it has no table of in another format.
    """
    corners = element.corner_count
    if nodes.shape[1] < corners + 2:
        return None
    given = points[nodes[:: len(nodes) // _SAMPLE + 1]]
    due = element.of_order(1).values(element.nodes[corners:]) @ given[:, :corners]
    distances = np.linalg.norm(due[:, :, None] - given[:, None, corners:], axis=-1).sum(axis=0)
    nearest = distances.argmin(axis=1)
    if len(set(nearest)) < len(nearest) or not distances.min(axis=1).sum() < distances.trace() / 4:
        return None
    return np.concatenate([np.arange(corners), corners + nearest])
