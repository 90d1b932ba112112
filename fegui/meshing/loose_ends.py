"""Notes on the points of frames that belong to nothing, or that touch a member without being joined to it."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Floats, Ints, in_3d
from fegui.fem.mesh import Mesh, of_dim
from fegui.meshing.frames import Wires

_MOST_NOTES = 5


def loose_ends(wires: Wires, outline: Mesh, corner: Ints, tolerance: float) -> Iterator[str]:
    """`outline` is that of the other geometry, and `corner` its entity at each of the frames' points, or -1."""
    names, is_free = [own[0] for own in wires.point_names], corner < 0
    is_used = np.bincount(wires.members.ravel(), minlength=len(names)) > 0
    unused = np.flatnonzero(~is_used & is_free).tolist()
    yield from few([f'The point "{names[index]}" belongs to no member, and was left out.' for index in unused])

    pairs = KDTree(wires.points).query_pairs(tolerance, output_type="ndarray")
    twins = sorted(pairs[(is_used & is_free)[pairs].all(axis=1)].tolist())
    yield from few([f'The points "{names[a]}" and "{names[b]}" coincide, but are not joined.' for a, b in twins])

    # A shell joins whatever lies on it. Without one, the points of polylines can be loose too.
    points, names = wires.points[is_free], [name for name, free in zip(names, is_free, strict=True) if free]
    for corners in () if of_dim(outline.blocks, 2) else of_dim(outline.blocks, 0):
        points = np.vstack([points, in_3d(outline.points[corners.nodes[:, 0]])])
        names += [outline.entities[index].name for index in corners.entity]
    segments = wires.points[wires.members]
    point, member = points_on(points, segments, tolerance)
    amid = np.linalg.norm(segments[member] - points[point, None], axis=2).min(axis=1) > tolerance
    yield from few(
        [
            f'The point "{names[index]}" lies on "{wires.member_names[under][0]}", but is not joined to it. '
            "Split the member there to join them."
            for index, under in sorted(zip(point[amid].tolist(), member[amid].tolist(), strict=True))
        ]
    )


def points_on(points: Floats, segments: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Each pair of a point and a segment (end, axis) that it lies on."""
    spans = segments[:, 1] - segments[:, 0]
    near = KDTree(points).query_ball_point(segments.mean(axis=1), np.linalg.norm(spans, axis=1) / 2 + tolerance)
    point = np.fromiter(chain.from_iterable(near), np.int64)
    segment = np.repeat(np.arange(len(segments)), [len(some) for some in near])
    arms, spans = points[point] - segments[segment, 0], spans[segment]
    along = (arms * spans).sum(axis=1) / (spans**2).sum(axis=1)
    hit = np.linalg.norm(arms - along[:, None] * spans, axis=1) <= tolerance
    return point[hit], segment[hit]


def few(notes: list[str]) -> tuple[str, ...]:
    """The first few, and a count of the rest."""
    if len(notes) <= _MOST_NOTES:
        return tuple(notes)
    return *notes[: _MOST_NOTES - 1], f"{notes[_MOST_NOTES - 1]} There are {len(notes) - _MOST_NOTES} more like it."
