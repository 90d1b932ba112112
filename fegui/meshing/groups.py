"""The named sets of an imported mesh, as its cells and their faces, edges and nodes."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np

from fegui.arrays import Floats, Ints, Mask, join
from fegui.fem import topology
from fegui.fem.mesh import Blocks, merged, nodes_of, of_dim
from fegui.meshing.patches import smooth_patches


def groups_on(points: Floats, cells: Blocks, given: Mapping[str, Blocks]) -> dict[str, Blocks]:
    """A set of nodes that is exactly some faces or edges becomes them, so that it can take any load."""

    @cache
    def skin() -> tuple[Blocks, Ints]:
        facets = topology.boundary(cells)
        return facets, smooth_patches(points, facets, np.zeros(sum(map(len, facets)), np.int64))

    groups = {name: _group(len(points), cells, members, skin) for name, members in given.items()}
    return {name: members for name, members in groups.items() if members}


def carried_over(cells: Blocks, members: Blocks) -> Blocks:
    """The same elements, as parts of cells that have the same corners."""
    nodes = join([block.nodes for block in of_dim(members, 0)])
    elements = topology.attach(cells, (block for block in members if block.element.dim))
    return elements + topology.vertices(cells, nodes) if nodes.size else elements


def with_nodes_between(cells: Blocks, members: Blocks) -> Blocks:
    """A set of corners, such as a section through a body, takes in the new nodes that lie between its members."""
    if not (nodes := nodes_of(of_dim(members, 0))).size:
        return members
    added = [nodes]
    for block in cells:
        is_member = np.isin(block.corners, nodes)
        for node, among in enumerate(block.element.node_corners):
            added.append(block.nodes[is_member[:, list(among)].all(axis=1), node])
    return tuple(block for block in members if block.element.dim) + topology.vertices(cells, np.unique(join(added)))


def _group(count: int, cells: Blocks, members: Blocks, skin: Callable[[], tuple[Blocks, Ints]]) -> Blocks:
    found = topology.distinct(carried_over(cells, members))
    is_member = _node_mask(count, of_dim(found, 0))
    others = tuple(block for block in found if block.element.dim)

    def are_the_set(blocks: Blocks) -> bool:
        return np.array_equal(is_member, _node_mask(count, blocks))

    if not is_member.any() or are_the_set(others):
        return others
    facets, patch = skin()
    inside = np.concatenate([is_member[block.nodes].all(axis=1) for block in facets])
    # A facet of the next face can have all its corners on the rim of this one, so whole faces are tried first.
    options = [_chosen(facets, ~np.isin(patch, patch[~inside])), _chosen(facets, inside)]
    # A set that spans a section through the body is more than that section's rim.
    if facets[0].element.dim == 2 and not _spans_a_face(cells, is_member):
        edges = topology.sides((block[is_member[block.nodes].any(axis=1)] for block in facets), 1)
        options.append(merged(block[is_member[block.nodes].all(axis=1)] for block in edges))
    return next((topology.distinct(others + option) for option in options if are_the_set(option)), found)


def _node_mask(count: int, blocks: Blocks) -> Mask:
    return np.bincount(join([block.nodes for block in blocks]), minlength=count) > 0


def _spans_a_face(cells: Blocks, is_member: Mask) -> bool:
    return any(
        is_member[block.nodes[:, local]].all(axis=1).any() for block in cells for _, local in block.element.sides(2)
    )


def _chosen(blocks: Blocks, chosen: Mask) -> Blocks:
    parts = np.split(chosen, np.cumsum([len(block) for block in blocks])[:-1])
    return merged(block[part] for block, part in zip(blocks, parts, strict=True))
