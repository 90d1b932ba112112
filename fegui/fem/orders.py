"""Changing the order of a mesh's cells."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from fegui.arrays import Floats, Sparse, first_of_each, row_labels
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Blocks, Mesh, merged


def to_first_order(cells: Blocks) -> Blocks:
    return merged(replace(block, element=block.element.of_order(1), nodes=block.corners) for block in cells)


def corner_interpolation(mesh: Mesh) -> Sparse:
    """Takes nodal values to the first-order field through those at the corners."""
    matrix = csr_array((len(mesh.points),) * 2)
    done = np.zeros(len(mesh.points), bool)
    for block in mesh.cells:
        nodes, first = np.unique(block.nodes, return_index=True)
        cell, local = np.divmod(first[~done[nodes]], block.nodes.shape[1])
        weights = block.element.of_order(1).values(block.element.nodes).round(12)[local]
        rows = np.repeat(nodes[~done[nodes]], block.element.corner_count)
        matrix += csr_array((weights.ravel(), (rows, block.corners[cell].ravel())), matrix.shape)
        done[nodes] = True
    return matrix


def to_second_order(coordinates: Floats, cells: Blocks) -> tuple[Floats, Blocks]:
    """Add nodes to first-order cells, on their straight edges. The old nodes keep their numbers."""
    targets = [block.element.of_order(2) for block in cells]
    if any(target.name == "pyramid13" for target in targets):
        # A pyramid has no node amid its base, so its neighbours must not have one either.
        targets = [ELEMENTS[_WITHOUT_FACE_NODES.get(target.name, target.name)] for target in targets]
    keys = []
    for block, target in zip(cells, targets, strict=True):
        key = np.full((len(block), len(target.nodes) - target.corner_count, 8), -1)
        for place, among in enumerate(target.node_corners[target.corner_count :]):
            key[:, place, : len(among)] = np.sort(block.nodes[:, among], axis=1)
        keys.append(key.reshape(-1, 8))
    parents = np.concatenate(keys)
    labels = row_labels(parents[:, (parents >= 0).any(axis=0)])
    parents = parents[first_of_each(labels)]
    known = parents >= 0
    added = (coordinates[parents] * known[..., None]).sum(axis=1) / known.sum(axis=1, keepdims=True)
    numbers = np.split(labels + len(coordinates), np.cumsum([len(key) for key in keys])[:-1])
    raised = (
        Block(target, np.hstack([block.nodes, new.reshape(len(block), -1)]), block.entity, block.cell)
        for block, target, new in zip(cells, targets, numbers, strict=True)
    )
    return np.vstack([coordinates, added]), tuple(raised)


_WITHOUT_FACE_NODES = {"wedge18": "wedge15", "hexahedron27": "hexahedron20"}
