"""Putting new boundary nodes on the true geometry."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmsh
import numpy as np

from fegui.arrays import Floats, join
from fegui.errors import SolveError
from fegui.fem.mesh import Blocks, Mesh, merged, of_dim
from fegui.fem.quality import inverted
from fegui.fem.refinement.leaves import Shaper
from fegui.meshing import kernel
from fegui.meshing.geometry import Geometry, build
from fegui.model.model import Model
from fegui.progress import SILENT


@contextmanager
def following_geometry(model: Model, base: Mesh) -> Iterator[Shaper | None]:
    """None if nothing is curved, and then the geometry is not even built."""
    assert base.outline
    if not (curved := _curved_entities(base.outline)):
        yield None
        return
    with kernel.session():
        yield _Projector(build(model, SILENT), curved)


class _Projector:
    def __init__(self, geometry: Geometry, curved: list[int]) -> None:
        self._geometry, self._curved = geometry, curved
        self._true: Floats = np.zeros((0, geometry.dim))

    def __call__(self, points: Floats, blocks: Blocks) -> None:
        dim = self._geometry.dim
        self._true = np.vstack([self._true, np.full((len(points) - len(self._true), dim), np.nan)])
        # A node on an edge belongs to the edge, and not to the faces beside it.
        for block in sorted((b for b in blocks if b.element.dim < dim), key=lambda b: b.element.dim):
            fresh = block[np.isnan(self._true[block.nodes, 0]).any(axis=1)]
            for entity in np.intersect1d(fresh.entity, self._curved):
                self._project(points, int(entity), fresh[fresh.entity == entity].nodes)
            if block.element.dim < dim - 1:
                straight = fresh.nodes[np.isnan(self._true[fresh.nodes, 0])]
                self._true[straight] = points[straight]
        _move(points, np.nan_to_num(self._true - points), of_dim(blocks, dim))

    def _project(self, points: Floats, entity: int, elements: np.ndarray) -> None:
        geometry = self._geometry
        nodes, first = np.unique(elements, return_index=True)
        reach = np.linalg.norm(np.ptp(points[elements], axis=1), axis=1)[first // elements.shape[1]]
        new = np.isnan(self._true[nodes, 0])
        nodes, reach = nodes[new], reach[new]
        start = np.pad(points[nodes], ((0, 0), (0, 3 - geometry.dim))) * geometry.scale
        with kernel.failing_as(SolveError, "New nodes could not be put on the geometry."):
            found = np.reshape(gmsh.model.getClosestPoint(*geometry.tags[entity], start.ravel())[0], (-1, 3))
        nearest = found[:, : geometry.dim] / geometry.scale if len(found) == len(nodes) else points[nodes]
        # At a seam or pole the kernel may answer with a point on the far side.
        near = np.linalg.norm(nearest - points[nodes], axis=1) < 0.6 * reach
        self._true[nodes] = np.where(near[:, None], nearest, points[nodes])


def _move(points: Floats, shifts: Floats, cells: Blocks) -> None:
    """As far as folds no cell. What is left over is tried again on the next mesh."""
    start, moving = points.copy(), np.abs(shifts).max(axis=1) > 1e-13 * np.ptp(points)
    suspects = merged(block[moving[block.nodes].any(axis=1)] for block in cells)
    points += shifts
    for attempt in range(30):
        folded = np.unique(join([block.nodes[inverted(points, block)] for block in suspects]))
        if not shifts[folded].any():
            return
        shifts[folded] *= 0.5 * (attempt < 3)
        points[folded] = start[folded] + shifts[folded]
    points[:] = start


def _curved_entities(outline: Mesh) -> list[int]:
    curved = []
    for block in outline.blocks:
        if 0 < (dim := block.element.dim) < outline.dim:
            order = np.argsort(block.entity, kind="stable")
            entities, starts = np.unique(block.entity[order], return_index=True)
            for entity, nodes in zip(entities.tolist(), np.split(block.nodes[order], starts[1:]), strict=True):
                spread = np.linalg.svd(outline.points[nodes.ravel()] - outline.points[nodes[0, 0]], compute_uv=False)
                curved += [entity] * bool(spread[dim] > 1e-8 * spread[0])
    return curved
