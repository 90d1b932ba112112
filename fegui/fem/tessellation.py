"""Curved edges and faces as many small straight segments or flat triangles."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.sparse import csr_array, vstack

from fegui.arrays import Floats, Ints, Sparse, join
from fegui.fem.mesh import Block
from fegui.fem.shapes import QUAD, Shape


@dataclass(frozen=True, eq=False)
class Tessellation:
    """`weights` takes nodal values, coordinates too, to its points. `entity` and `cell` are those of each piece."""

    weights: Sparse
    pieces: Ints
    entity: Ints
    cell: Ints


def tessellate(blocks: Iterable[Block], dim: int, node_count: int, divisions: int) -> Tessellation:
    """Cut the second-order elements of a dimension `divisions` times along each edge."""
    weights, pieces, entity, cell = [csr_array((0, node_count))], [np.zeros((0, dim + 1), np.int64)], [], []
    start = 0
    for block in blocks:
        if block.element.dim != dim:
            continue
        points, local = _pattern(block.element.shape, divisions if block.element.order > 1 else 1)
        values = block.element.values(points)
        point, node = np.nonzero(np.abs(values) > 1e-12)
        first = np.arange(len(block)) * len(points)
        rows = (first[:, None] + point).ravel()
        entries = (np.tile(values[point, node], len(block)), (rows, block.nodes[:, node].ravel()))
        weights.append(csr_array(entries, shape=(len(block) * len(points), node_count)))
        pieces.append((start + first[:, None, None] + local).reshape(-1, dim + 1))
        entity.append(np.repeat(block.entity, len(local)))
        cell.append(np.repeat(block.cell, len(local)))
        start += len(block) * len(points)
    return Tessellation(vstack(weights, format="csr"), np.concatenate(pieces), join(entity), join(cell))


@cache
def _pattern(shape: Shape, divisions: int) -> tuple[Floats, Ints]:
    if shape.dim == 0:
        return np.zeros((1, 0)), np.zeros((1, 1), int)
    points = shape.lattice(divisions)
    if shape.dim == 1:
        return points, np.column_stack([np.arange(divisions), np.arange(divisions) + 1])
    number = {(round(x * divisions), round(y * divisions)): index for index, (x, y) in enumerate(points)}
    triangles = [
        [number[corner] for corner in corners]
        for i, j in number
        for corners in (((i, j), (i + 1, j), (i, j + 1)), ((i + 1, j), (i + 1, j + 1), (i, j + 1)))
        if all(corner in number for corner in corners)
    ]
    assert len(triangles) == divisions**2 * (2 if shape is QUAD else 1)
    return points, np.array(triangles)
