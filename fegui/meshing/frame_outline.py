"""Adding a model's frames to the outline of its other geometry."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Floats, Ints, Mask, join
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Entity, Mesh, merged, of_dim
from fegui.meshing.frames import TOUCHING, Framework, Wires, pooled

_MOST_NOTES = 5


def with_frames(outline: Mesh, framework: Framework) -> tuple[Mesh, Ints]:
    """The outline with the frames, and the new number of each of its entities. An edge along a member becomes part of
    that member, and a corner at a frame's point becomes that point. Faces keep their numbers."""
    wires, old = framework.wires, outline.entities
    joints = wires.points[:, : outline.dim]
    size = float(np.linalg.norm(np.ptp(np.vstack([outline.points, joints]), axis=0)))
    tolerance = 2 * TOUCHING * size
    corner, corner_node = _corners_at(outline, joints, tolerance)
    # Points of one frame that coincide are joined after all where they lie on a shell.
    is_new = corner < 0
    node = np.where(is_new, len(outline.points) + np.cumsum(is_new) - 1, corner_node)
    member_of = _members_along(outline, joints[wires.members], tolerance)
    is_kept = member_of < 0
    first_member = int(is_kept.sum())
    number = np.where(is_kept, np.cumsum(is_kept) - 1, first_member + member_of)
    joint_entity = first_member + len(wires.members) + np.cumsum(is_new) - 1
    joint_entity[~is_new] = number[corner[~is_new]]

    entities = [
        replace(entity, boundary=tuple(dict.fromkeys(number[list(entity.boundary)].tolist())))
        for entity, kept in zip(old, is_kept, strict=True)
        if kept
    ]
    lengths = np.linalg.norm(np.diff(joints[wires.members], axis=1)[:, 0], axis=1)
    for own, shared, ends, length in zip(wires.member_names, wires.shared_names, wires.members, lengths, strict=True):
        entities.append(Entity(1, (*own, *shared), tuple(joint_entity[ends].tolist()), float(length)))
    entities += [Entity(0, ())] * int(is_new.sum())
    for index, names in zip(joint_entity.tolist(), wires.point_names, strict=True):
        entities[index] = replace(entities[index], names=pooled([names, entities[index].names]))
    for edge in np.flatnonzero(~is_kept).tolist():
        member = entities[number[edge]]
        entities[number[edge]] = replace(member, names=pooled([member.names, old[edge].names]))

    points = np.vstack([outline.points, joints[is_new]])
    counts = np.maximum(np.ceil(12 * lengths / size), 2).astype(int)
    points, lines = _lines(points, node[wires.members], counts, first_member)
    vertices = replace(Block.loose(ELEMENTS["vertex"], node[is_new, None]), entity=joint_entity[is_new])
    kept_blocks = (block[is_kept[block.entity]] for block in outline.blocks)
    blocks = merged([*(replace(block, entity=number[block.entity]) for block in kept_blocks), lines, vertices])
    on_shell = ~is_new & bool(of_dim(outline.blocks, 2))
    notes = (*outline.notes, *framework.notes, *_loose_points(wires, ~is_new, on_shell, tolerance))
    return replace(outline, points=points, blocks=blocks, entities=tuple(entities), notes=notes), number


def _corners_at(outline: Mesh, joints: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """The entity and the node of the outline's corner at each joint, or -1."""
    for corners in of_dim(outline.blocks, 0):
        gaps, nearest = KDTree(outline.points[corners.nodes[:, 0]]).query(joints)
        return np.where(gaps <= tolerance, corners.entity[nearest], -1), corners.nodes[nearest, 0]
    return np.full(len(joints), -1), np.full(len(joints), -1)


def _members_along(outline: Mesh, segments: Floats, tolerance: float) -> Ints:
    """For each entity, the member that it lies along if it is such an edge, or else -1."""
    member_of = np.full(len(outline.entities), -1)
    for lines in of_dim(outline.blocks, 1):
        place, member = _points_on(outline.points[lines.nodes.ravel()], segments, tolerance)
        edge_of_place = np.repeat(lines.entity, lines.nodes.shape[1])
        pairs, hits = np.unique(np.column_stack([edge_of_place[place], member]), axis=0, return_counts=True)
        edge, member = pairs[hits == np.bincount(edge_of_place)[pairs[:, 0]]].T
        member_of[edge] = member
    return member_of


def _points_on(points: Floats, segments: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Each pair of a point and a segment (end, axis) that it lies on."""
    spans = segments[:, 1] - segments[:, 0]
    near = KDTree(points).query_ball_point(segments.mean(axis=1), np.linalg.norm(spans, axis=1) / 2 + tolerance)
    point = np.fromiter(chain.from_iterable(near), np.int64)
    segment = np.repeat(np.arange(len(segments)), [len(some) for some in near])
    arms, spans = points[point] - segments[segment, 0], spans[segment]
    along = (arms * spans).sum(axis=1) / (spans**2).sum(axis=1)
    hit = np.linalg.norm(arms - along[:, None] * spans, axis=1) <= tolerance
    return point[hit], segment[hit]


def _lines(points: Floats, ends: Ints, counts: Ints, first_entity: int) -> tuple[Floats, Block]:
    """The points with new ones between each pair of ends, and `counts` second-order lines through them."""
    added, rows, free = [points], [], len(points)
    for (start, end), count in zip(ends.tolist(), counts.tolist(), strict=True):
        added.append(points[start] + np.outer(np.arange(1, 2 * count) / (2 * count), points[end] - points[start]))
        nodes = np.array([start, *range(free, free + 2 * count - 1), end])
        rows.append(np.column_stack([nodes[:-1:2], nodes[2::2], nodes[1::2]]))
        free += 2 * count - 1
    lines = Block.loose(ELEMENTS["line3"], np.concatenate(rows))
    return np.concatenate(added), replace(lines, entity=first_entity + np.repeat(np.arange(len(ends)), counts))


def _loose_points(wires: Wires, on_geometry: Mask, on_shell: Mask, tolerance: float) -> Iterator[str]:
    """Notes on the points that belong to nothing, or that touch a member without being joined to it."""
    names = [own[0] for own in wires.point_names]
    is_used = np.bincount(join([wires.members]), minlength=len(names)) > 0
    unused = np.flatnonzero(~is_used & ~on_geometry).tolist()
    yield from _few([f'The point "{names[index]}" belongs to no member, and was left out.' for index in unused])

    pairs = KDTree(wires.points).query_pairs(tolerance, output_type="ndarray")
    twins = sorted(pairs[(is_used & ~on_geometry)[pairs].all(axis=1)].tolist())
    yield from _few([f'The points "{names[a]}" and "{names[b]}" coincide, but are not joined.' for a, b in twins])

    point, member = _points_on(wires.points, wires.points[wires.members], tolerance)
    from_ends = np.linalg.norm(wires.points[wires.members[member]] - wires.points[point, None], axis=2).min(axis=1)
    amid = (from_ends > tolerance) & ~on_shell[point]
    yield from _few(
        [
            f'The point "{names[index]}" lies on "{wires.member_names[under][0]}", but is not joined to it. '
            "Split the member there to join them."
            for index, under in sorted(zip(point[amid].tolist(), member[amid].tolist(), strict=True))
        ]
    )


def _few(notes: list[str]) -> list[str]:
    if len(notes) <= _MOST_NOTES:
        return notes
    return [*notes[: _MOST_NOTES - 1], f"{notes[_MOST_NOTES - 1]} There are {len(notes) - _MOST_NOTES} more like it."]
