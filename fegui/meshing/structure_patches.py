"""Faces, members, edges and joints found in an imported structure, so that it can be clicked like geometry."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from fegui.arrays import Floats, Ints, Mask, find_rows, first_of_each, grouped, join, row_labels, sum_by, unit_vectors
from fegui.fem import topology
from fegui.fem.elements import ELEMENTS
from fegui.fem.hinges import hinges_of
from fegui.fem.mapping import Mapping as CellMapping
from fegui.fem.mapping import measures
from fegui.fem.mesh import Block, Blocks, Entity, merged, of_dim
from fegui.meshing.patches import SMOOTH, membership, smooth_patches


def lines_among(lines: Block, others: Iterable[Block]) -> Mask:
    """Which lines have the same ends as one of the others."""
    return find_rows(topology.keys(lines), join([topology.keys(block) for block in others]).reshape(-1, 2)) >= 0


def face_labels(points: Floats, shells: Blocks, groups: Iterable[Blocks]) -> Ints:
    """A face ends where groups change, at a sharp edge, and where more than two cells meet."""
    if not shells:
        return join([])
    kind = membership(sum(map(len, shells)), (join([block.cell for block in group]) for group in groups))
    hinges = hinges_of(points, shells)
    plain = (hinges.crowd == 2) & (kind[hinges.first] == kind[hinges.second])
    return smooth_patches(points, shells, topology.components(len(kind), hinges.first[plain], hinges.second[plain]))


def creases(shells: Blocks, face_of_cell: Ints) -> Blocks:
    """The edges at which faces end, labelled alike where the same faces meet."""
    found = []
    for sides in topology.sides(shells, 1):
        edge, face = row_labels(topology.keys(sides)), face_of_cell[sides.cell]
        crowd, first = np.bincount(edge), first_of_each(edge)
        lowest, highest = face[first], face[first]
        np.minimum.at(lowest, edge, face)
        np.maximum.at(highest, edge, face)
        ends = (crowd != 2) | (lowest != highest)
        found.append(replace(sides[first[ends]], entity=row_labels(np.column_stack([crowd, lowest, highest])[ends])))
    return merged(found)


def find_structure_entities(
    name: str, points: Floats, cells: Blocks, groups: Mapping[str, Blocks]
) -> tuple[Blocks, tuple[Entity, ...]]:
    """The cells and the marks of their edges and joints, labelled with the entities found. Shells come labelled."""
    shells, members = of_dim(cells, 2), of_dim(cells, 1)
    face_of_cell = join([block.entity for block in shells])
    edges = merged(block[~_are_covered(block, members)] for block in creases(shells, face_of_cell))
    grouped_lines = [of_dim(group, 1) for group in groups.values()]
    meeting = np.bincount(join([block.corners for block in (*members, *edges)]), minlength=len(points))
    levels, joints = {"face": shells}, []
    for noun, lines in (("member", members), ("edge", edges)):
        for block in lines:
            in_groups = membership(len(block), (np.flatnonzero(lines_among(block, some)) for some in grouped_lines))
            kind = row_labels(np.column_stack([in_groups, block.entity]))
            chain, ends = _chains(points, block, kind, meeting == 2, one_way=noun == "member")
            levels[noun] = (replace(block, entity=chain),)
            joints.append(ends)
    levels["point"] = tuple(
        replace(block, entity=np.arange(len(block))) for block in topology.vertices(cells, np.unique(join(joints)))
    )
    blocks: list[Block] = []
    entities: list[Entity] = []
    for noun, level in ((noun, level) for noun, level in levels.items() if level):
        label, start = join([block.entity for block in level]), len(entities)
        extents = sum_by(label, np.concatenate([measures(points, block) for block in level]), int(label.max()) + 1)
        shared = (name,) if noun in ("face", "member") else ()
        dim = level[0].element.dim
        entities += [Entity(dim, (f"{name}.{noun}{i}", *shared), (), float(size)) for i, size in enumerate(extents, 1)]
        blocks += [replace(block, entity=block.entity + start) for block in level]
    for face, rim in _rims(shells, of_dim(blocks, 1)).items():
        entities[face] = replace(entities[face], boundary=rim)
    return tuple(blocks), tuple(entities)


def _are_covered(edges: Block, members: Blocks) -> Mask:
    """Which edges a member runs along, in one cell or in two."""
    covered = lines_among(edges, members)
    if edges.element.order == 2:
        halves = (replace(edges, nodes=edges.nodes[:, order]) for order in ([0, 2, 1], [1, 2, 0]))
        covered |= np.all([lines_among(half, members) for half in halves], axis=0)
    return covered


def _chains(points: Floats, lines: Block, kind: Ints, is_plain: Mask, one_way: bool) -> tuple[Ints, Ints]:
    """A label shared by lines of one kind that continue each other through plain nodes, and the nodes at which they
    end. With `one_way`, the lines of a chain all run the same way."""
    nodes = lines.corners.ravel()
    tangents = CellMapping(points, lines, lines.element.nodes[:2]).tangents[:, :, 0]
    inward = (unit_vectors(tangents) * [[1], [-1]]).reshape(len(nodes), -1)
    here, there = topology.twins(Block.loose(ELEMENTS["vertex"], nodes[:, None]))
    goes_on = is_plain[nodes[here]] & (kind[here // 2] == kind[there // 2])
    goes_on &= (inward[here] * inward[there]).sum(axis=1) < -SMOOTH
    if one_way:
        goes_on &= here % 2 != there % 2
    chain = topology.components(len(lines), here[goes_on] // 2, there[goes_on] // 2)
    return chain, np.setdiff1d(nodes, nodes[here[goes_on]])


def _rims(shells: Blocks, lines: Blocks) -> dict[int, tuple[int, ...]]:
    """The members and edges along each face."""
    entity, keys = join([block.entity for block in lines]), join([topology.keys(block) for block in lines])
    rims: dict[int, tuple[int, ...]] = {}
    for sides in topology.sides(shells, 1):
        found = find_rows(topology.keys(sides), keys.reshape(-1, 2))
        face, line = sides.entity[found >= 0], entity[found[found >= 0]]
        rims |= {index: tuple(np.unique(line[places]).tolist()) for index, places in grouped(face)}
    return rims
