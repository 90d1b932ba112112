"""Normals at the nodes of a surface: one where it is smooth, one for each face where it has a kink."""

import numpy as np

from fegui.arrays import Floats, Ints, first_of_each, grouped, join, row_labels, sum_by, unit_vectors
from fegui.fem.mapping import Mapping
from fegui.fem.mesh import Block, Blocks
from fegui.fem.quadrics import quadric_normals
from fegui.fem.topology import components

_SMOOTH = 1e-4
"""Faces that meet at a smaller angle have no kink, however well their normals are known."""
_KINK = 0.55
"""The sine of an angle that is a kink, however rough the faces are."""


def nodal_normals(coordinates: Floats, facets: Blocks) -> list[tuple[Floats, Floats]]:
    """For each block, unit normals (facet, node, axis), and the typical angle by which each facet's may be off."""
    own, bends = map(np.concatenate, zip(*(_own_normals(coordinates, block) for block in facets), strict=True))
    node = join([block.nodes for block in facets])
    face = row_labels(join([np.repeat(block.entity, block.nodes.shape[1]) for block in facets])[:, None])
    # A slot is a node of one face.
    slot = row_labels(np.column_stack([node, face]))
    first = first_of_each(slot)
    normals = _mean_direction(slot, own)
    # A parabola through an arc misses the arc's direction at its ends, even if no neighbour shows it.
    scatter = np.maximum(_sines(own, normals[slot]), bends**3 / 4)
    typical, worst = np.zeros((2, face.max() + 1))
    for label, rows in grouped(face):
        typical[label], worst[label] = np.sqrt(np.mean(scatter[rows] ** 2)), scatter[rows].max()
        slots = np.unique(slot[rows])
        exact = quadric_normals(coordinates[node[first[slots]]]) if worst[label] > 1e-12 else None
        if exact and _sines(exact[0], normals[slots]).max() <= min(2 * worst[label] + _SMOOTH, _KINK):
            normals[slots], typical[label], worst[label] = exact[0], exact[1], exact[1]

    shared = _joined_where_smooth(node[first], normals, worst[face[first]])[slot]
    # At a tip or crease within a face, each facet keeps its own.
    shared = np.where(normals[slot].any(axis=1, keepdims=True), shared, own)
    ends = np.cumsum([block.nodes.size for block in facets])[:-1]
    return [
        (rows.reshape(*block.nodes.shape, -1), doubts[:: block.nodes.shape[1]])
        for block, rows, doubts in zip(facets, np.split(shared, ends), np.split(typical[face], ends), strict=True)
    ]


def _joined_where_smooth(node: Ints, normals: Floats, errors: Floats) -> Floats:
    """Faces whose normals differ by no more than their errors take the better known one. `node` is sorted."""
    pairs = [
        (here := np.flatnonzero(node[gap:] == node[:-gap]), here + gap)
        for gap in range(1, int(np.bincount(node).max()))
    ]
    a, b = join([pair[0] for pair in pairs]), join([pair[1] for pair in pairs])
    smooth = _sines(normals[a], normals[b]) <= np.minimum(1.5 * (errors[a] + errors[b]) + _SMOOTH, _KINK)
    smooth &= normals[a].any(axis=1) & normals[b].any(axis=1)
    group = components(len(node), a[smooth], b[smooth])
    return _mean_direction(group, normals / (errors[:, None] + 1e-12) ** 2)[group]


def _own_normals(coordinates: Floats, block: Block) -> tuple[Floats, Floats]:
    """At each node of each facet its normal, and how far that has turned from the one in the middle."""
    element = block.element
    # Just inside, since a quarter-point element has no tangent at its corner.
    inside = element.nodes + 1e-7 * (element.shape.centre - element.nodes)
    normals = Mapping(coordinates, block, np.vstack([inside, element.shape.centre])).normals
    return normals[:, :-1].reshape(-1, normals.shape[-1]), _sines(normals[:, :-1], normals[:, -1:]).ravel()


def _sines(first: Floats, second: Floats) -> Floats:
    """Of the angles between unit vectors, with all its digits when they are small."""
    return np.linalg.norm(first - second * (first * second).sum(axis=-1, keepdims=True), axis=-1)


def _mean_direction(group: Ints, vectors: Floats) -> Floats:
    """A surface between two bodies is turned either way, so signs are matched first."""
    leader = vectors[first_of_each(group)][group]
    signs = np.where((vectors * leader).sum(axis=1, keepdims=True) < 0, -1, 1)
    return unit_vectors(sum_by(group, vectors * signs, int(group.max()) + 1))
