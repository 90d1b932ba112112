"""Where points lie among the entities of an outline."""

from collections.abc import Callable

import numpy as np

from fegui.arrays import Floats, Ints, Mask
from fegui.fem import topology
from fegui.fem.distances import distances, is_inside
from fegui.fem.mesh import Blocks, Mesh, merged, of_dim
from fegui.fem.tessellation import tessellate


def nearest_entity(outline: Mesh, dim: int, point: Floats) -> int:
    if dim == 3 and not outline.imported:
        return _nearest_solid(outline, point)
    blocks = _near(outline, of_dim(outline.blocks, dim), point)
    if dim == 3:
        return _nearest_of(
            outline, {index: _skin(blocks, index) for b in blocks for index in np.unique(b.entity)}, point
        )
    simplices, entity = _simplices(outline, blocks, dim)
    return int(entity[distances(point, simplices).argmin()])


def holds_within(outline: Mesh, solid: int, holds: Callable[[Floats], Mask]) -> bool:
    """A condition can hold all over a solid's faces and yet fail inside, as `r >= 1` does for a ball of radius 1."""
    faces = outline.of_entities(outline.entities[solid].boundary)
    nodes = outline.points[outline.node_mask(faces)]
    chords = np.random.default_rng(0).choice(nodes, (2, 300))
    failing = (middles := chords.mean(axis=0))[~holds(middles)][:12]
    if not len(failing):
        return True
    triangles = _simplices(outline, faces, 2, 2)[0]
    margin = 0.01 * np.ptp(nodes, axis=0).max()
    return not any(is_inside(point, triangles) and distances(point, triangles).min() > margin for point in failing)


def _nearest_solid(outline: Mesh, point: Floats) -> int:
    skins = {i: outline.of_entities(entity.boundary) for i, entity in enumerate(outline.entities) if entity.dim == 3}
    return _nearest_of(outline, skins, point)


def _nearest_of(outline: Mesh, skins: dict[int, Blocks], point: Floats) -> int:
    def gap(skin: Blocks) -> float:
        nodes = outline.points[outline.node_mask(skin)]
        may_hold = (np.abs(point - (nodes.max(axis=0) + nodes.min(axis=0)) / 2) <= 0.55 * np.ptp(nodes, axis=0)).all()
        if may_hold and is_inside(point, _simplices(outline, skin, 2, 2)[0]):
            return 0.0
        return float(distances(point, _simplices(outline, _near(outline, skin, point), 2)[0]).min())

    return int(next(iter(skins)) if len(skins) == 1 else min(skins, key=lambda index: gap(skins[index])))


def _skin(cells: Blocks, entity: int) -> Blocks:
    return topology.boundary(merged(block[block.entity == entity] for block in cells))


def _near(outline: Mesh, blocks: Blocks, point: Floats) -> Blocks:
    """The elements among which the nearest must be."""
    gaps = np.linalg.norm(outline.points - point, axis=1)
    least = min(gaps[block.nodes].min() for block in blocks)
    near = []
    for block in blocks:
        widths = np.linalg.norm(np.ptp(outline.points[block.corners], axis=1), axis=1)
        near.append(block[gaps[block.nodes].min(axis=1) - widths <= least])
    return merged(near)


def _simplices(mesh: Mesh, blocks: Blocks, dim: int, divisions: int = 12) -> tuple[Floats, Ints]:
    fine = tessellate(blocks, dim, len(mesh.points), divisions if dim < 2 else min(divisions, 6))
    return (fine.weights @ mesh.points)[fine.pieces], fine.entity
