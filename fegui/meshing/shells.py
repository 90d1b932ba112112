"""Turning shell cells so that their tops agree."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree

from fegui.arrays import Floats, Ints, Mask, first_of_each, grouped, join, row_labels, sum_by, unit_vectors
from fegui.fem import topology
from fegui.fem.hinges import Hinges, hinges_of
from fegui.fem.mesh import Blocks

_STRAIGHT_ON = -0.8
"""Where more than two cells meet, a pair whose opening has a cosine below this is one sheet."""


def with_tops_agreed(points: Floats, shells: Blocks, by_majority: bool = False) -> Blocks:
    """The shells, listed so that the normals of each sheet agree. Its top is told by its shape, or `by_majority`."""
    if not shells:
        return ()
    entity = join([block.entity for block in shells])
    hinges = hinges_of(points, shells)
    linked = (hinges.crowd == 2) | (hinges.cosine < _STRAIGHT_ON)
    sheet, flipped = _sheets(entity, hinges, linked)
    sides = np.concatenate([np.full(len(block), block.element.corner_count) for block in shells])
    is_rim = np.bincount(join([hinges.first[linked], hinges.second[linked]]), minlength=len(entity)) < sides
    corners = [points[block.corners] for block in shells]
    centres = np.concatenate([some.mean(axis=1) for some in corners])
    areas = np.concatenate([np.cross(c[:, 2] - c[:, 0], c[:, -1] - c[:, 1]) / 2 for c in corners])
    areas[flipped] *= -1
    for _, cells in grouped(sheet):
        if by_majority:
            flipped[cells] ^= flipped[cells].mean() > 0.5
        else:
            flipped[cells] ^= _topness(centres[cells], areas[cells], entity[cells], not is_rim[cells].any()) < 0
    parts = np.split(flipped, np.cumsum([len(block) for block in shells])[:-1])
    return tuple(
        replace(block, nodes=np.where(part[:, None], block.nodes[:, block.element.mirrored], block.nodes))
        for block, part in zip(shells, parts, strict=True)
    )


def _sheets(entity: Ints, hinges: Hinges, linked: Mask) -> tuple[Ints, Mask]:
    """The sheet that each cell is in, and whether it must be flipped to agree with the sheet's first."""
    count = len(entity)
    links = np.flatnonzero(linked)
    links = links[first_of_each(row_labels(np.column_stack([hinges.first[links], hinges.second[links]])))]
    first, second = hinges.first[links], hinges.second[links]
    # A one-sided sheet must disagree somewhere. A tree puts that between faces, and best at a joint of many.
    cost = 2.0 + 2 * (entity[first] != entity[second]) + 2 * (hinges.crowd[links] > 2) + hinges.disagree[links]
    tree = minimum_spanning_tree(coo_array((cost, (first, second)), shape=(count, count))).tocoo()
    across = count * (tree.data.astype(int) % 2)
    # Each cell is here twice, as it is and flipped.
    side = topology.components(
        2 * count, join([tree.row, tree.row + count]), join([tree.col + across, tree.col + count - across])
    )
    return np.minimum(side[:count], side[count:]), side[:count] > side[count:]


def _topness(centres: Floats, areas: Floats, entity: Ints, is_closed: bool) -> float:
    """Positive if a sheet whose cells have these area vectors is the right way up."""
    sizes = np.linalg.norm(areas, axis=1)
    outwardness = float(((centres - np.average(centres, 0, sizes)) * areas).sum())
    if is_closed:
        return outwardness
    face = np.unique(entity, return_inverse=True)[1]
    count = int(face.max()) + 1
    face_sizes, face_areas = sum_by(face, sizes, count), sum_by(face, areas, count)
    middles = sum_by(face, centres * sizes[:, None], count) / face_sizes[:, None]
    bulges = sum_by(face, ((centres - middles[face]) * areas).sum(axis=1), count)
    bulges[np.abs(bulges) < 1e-5 * face_sizes**1.5] = 0
    if abs(bulges.sum()) > 0.2 * np.abs(bulges).sum():
        return float(bulges.sum())
    normals = face_areas / face_sizes[:, None]
    for axis in (2, 1, 0):
        if abs(net := face_areas[np.abs(normals[:, axis]) > 1 - 1e-9, axis].sum()) > 1e-6 * sizes.sum():
            return float(net)
    if np.linalg.norm(total := areas.sum(axis=0)) > 1e-3 * sizes.sum():
        return float(next(part for part in unit_vectors(total)[::-1] if abs(part) > 1e-3))
    return outwardness
