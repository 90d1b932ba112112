"""Normals at the nodes of a surface: one where it is smooth, one for each face where it has a kink."""

import numpy as np

from fegui.arrays import Floats, Ints, first_of_each, join, row_labels, sum_by, unit_vectors
from fegui.fem.mapping import Mapping
from fegui.fem.mesh import Block, Blocks
from fegui.fem.topology import components

_FLAT = 1e-4


def nodal_normals(coordinates: Floats, facets: Blocks) -> list[tuple[Floats, Floats]]:
    """For each block, unit normals (facet, node, axis), and the typical angle by which each facet's may be off."""
    raw = np.concatenate([_own_normals(coordinates, block).reshape(-1, coordinates.shape[1]) for block in facets])
    node = join([block.nodes for block in facets])
    face = join([np.repeat(block.entity, block.nodes.shape[1]) for block in facets])
    slot = row_labels(np.column_stack([node, face]))
    first = first_of_each(slot)
    normals = _mean_direction(slot, raw)
    scatter = np.linalg.norm(raw * np.sign((raw * normals[slot]).sum(axis=1, keepdims=True)) - normals[slot], axis=1)
    roughness = np.zeros(face.max() + 2)
    np.maximum.at(roughness, face, scatter)
    # Faces that run smoothly into each other differ by no more than the facets within them do.
    pairs = [
        (here := np.flatnonzero(node[first][gap:] == node[first][:-gap]), here + gap)
        for gap in range(1, int(np.bincount(node[first]).max()))
    ]
    a, b = join([pair[0] for pair in pairs]), join([pair[1] for pair in pairs])
    allowed = 1.5 * (roughness[face[first][a]] + roughness[face[first][b]]) + _FLAT
    smooth = np.sqrt(np.maximum(1 - (normals[a] * normals[b]).sum(axis=1) ** 2, 0)) <= allowed
    group = components(len(first), a[smooth], b[smooth])
    shared = _mean_direction(group, normals)[group][slot]
    ends = np.cumsum([block.nodes.size for block in facets])[:-1]
    typical = np.sqrt(sum_by(face + 1, scatter**2, len(roughness)) / np.maximum(np.bincount(face + 1), 1))
    return [
        (rows.reshape(*block.nodes.shape, -1), typical[block.entity + 1])
        for block, rows in zip(facets, np.split(shared, ends), strict=True)
    ]


def _own_normals(coordinates: Floats, block: Block) -> Floats:
    element = block.element
    # Just inside, since a quarter-point element has no tangent at its corner.
    return Mapping(coordinates, block, element.nodes + 1e-7 * (element.shape.centre - element.nodes)).normals


def _mean_direction(group: Ints, vectors: Floats) -> Floats:
    """A surface between two bodies is turned either way, so signs are matched first."""
    leader = vectors[first_of_each(group)][group]
    signs = np.where((vectors * leader).sum(axis=1, keepdims=True) < 0, -1, 1)
    return unit_vectors(sum_by(group, vectors * signs, int(group.max()) + 1))
