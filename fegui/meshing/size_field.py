"""The cell size wanted at each place. Found from the outline alone, so that counting and meshing use the same one."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Floats, Ints, Mask, first_of_each, in_3d, row_labels, sum_by, unit_vectors
from fegui.fem.mesh import Block, Mesh, of_dim
from fegui.meshing.bodies import body_dim, filled_bodies

LOCAL_GROWTH = 0.25
"""Away from a local size, the size grows by this much per unit of distance."""
_DETAIL_GROWTH = {2: 0.3, 3: 0.5}
_DETAIL_FLOOR = {2: 1 / 50, 3: 1 / 6}
"""How far curves and short edges may refine. Without a floor, the tiny fillets of a CAD part take all the cells."""
_FEWEST_PER_CIRCLE = 6
_MOST_SEEDS = 300_000

Local = tuple[Sequence[int], float]
"""Entities, and the size on them."""


@dataclass(frozen=True, eq=False)
class Seeds:
    """Points about one size apart, from which that size grows."""

    points: Floats
    size: float
    growth: float
    is_local: bool

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points)

    def reach(self, size: float) -> float:
        """The distance at which they have grown to a size."""
        return self.size + (size - self.size) / self.growth

    def at(self, points: Floats, most: float) -> Floats:
        gaps = self._tree.query(points, eps=0.05, distance_upper_bound=self.reach(most))[0]
        return np.minimum(self.size + self.growth * np.maximum(gaps - self.size, 0), most)


@dataclass(frozen=True)
class SizeField:
    """`bodies` are the entities with a size of their own throughout."""

    size: float
    seeds: tuple[Seeds, ...] = ()
    bodies: Mapping[int, float] = field(default_factory=dict)

    def at(self, points: Floats) -> Floats:
        return np.min([np.full(len(points), self.size), *(s.at(points, self.size) for s in self.seeds)], axis=0)

    @property
    def is_even(self) -> bool:
        """Whether there is no local size."""
        return not any(seeds.is_local for seeds in self.seeds)

    def of_details(self) -> "SizeField":
        """As it would be without local sizes."""
        return SizeField(self.size, tuple(seeds for seeds in self.seeds if not seeds.is_local))

    def mapped(self, place: Callable[[Floats], Floats]) -> "SizeField":
        seeds = (replace(s, points=_thinned(place(s.points), s.size / 2)) for s in self.seeds)
        return replace(self, seeds=tuple(seeds))

    def times(self, factor: float) -> "SizeField":
        seeds = tuple(replace(s, size=s.size * factor, growth=s.growth * factor) for s in self.seeds)
        return SizeField(self.size * factor, seeds, {body: size * factor for body, size in self.bodies.items()})


def size_field(
    outline: Mesh, size: float, per_circle: int, local: Sequence[Local], swept_along: Floats | None = None
) -> SizeField:
    seeds, filled = list(local_seeds(outline, local, size)), set(filled_bodies(outline))
    finest_last = sorted(local, key=lambda entry: -entry[1])
    bodies = {
        index: wanted for entities, wanted in finest_last if wanted < size for index in entities if index in filled
    }
    details = list(_details(outline, size, per_circle, swept_along))
    # Sizes are gathered in classes, since the mesher searches each class for every node that it places.
    classes = [np.floor(-3 * np.log2(sizes / size)).astype(int) for _, sizes in details]
    for number in np.unique(np.concatenate([[], *classes])):
        chosen = [(b[c == number], s[c == number]) for (b, s), c in zip(details, classes, strict=True) if number in c]
        wanted = float(np.median(np.concatenate([sizes for _, sizes in chosen])))
        points = np.concatenate([_spread(outline.points, block, wanted) for block, _ in chosen])
        seeds.append(Seeds(points, wanted, _DETAIL_GROWTH[body_dim(outline)], False))
    return SizeField(size, tuple(seeds), bodies)


def local_seeds(outline: Mesh, local: Sequence[Local], size: float) -> tuple[Seeds, ...]:
    """For the local sizes that are below `size`. Those of a body lie on its boundary."""
    seeds, filled = [], set(filled_bodies(outline))
    for entities, wanted in sorted(local, key=lambda entry: -entry[1]):
        skin = [low for i in entities for low in (outline.entities[i].boundary if i in filled else (i,))]
        if wanted < size and (blocks := outline.of_entities(skin)):
            points = np.concatenate([_spread(outline.points, block, wanted) for block in blocks])
            seeds.append(Seeds(points, wanted, LOCAL_GROWTH, True))
    return tuple(seeds)


def _details(outline: Mesh, size: float, per_circle: int, swept_along: Floats | None) -> Iterator[tuple[Block, Floats]]:
    """The elements that are too curved, or on edges too short, for the size; and the size for each."""
    thickness = _thicknesses(outline, swept_along is not None)
    measure = np.array([entity.measure for entity in outline.entities])
    for dim in (1, 2) if outline.dim == 3 and swept_along is None else (1,):
        floor = size * _DETAIL_FLOOR[max(body_dim(outline), dim + 1)]
        for block in of_dim(outline.blocks, dim):
            nodes = in_3d(outline.points[block.nodes])
            normals = np.cross(nodes[:, 1] - nodes[:, 0], nodes[:, 2] - nodes[:, 0]) if dim == 2 else None
            radii = _radii(nodes, normals)
            sizes = 2 * math.pi * radii / per_circle if per_circle else np.full(len(block), np.inf)
            if dim == 1:
                lengths = measure[block.entity]
                sizes = np.minimum(sizes, np.where((lengths > 0) & (lengths < size / 4), 2.5 * lengths, np.inf))
            sizes = np.maximum(sizes, floor)
            # A chord must not cut deep into a thin wall, or curving folds its cells.
            sizes = np.minimum(sizes, np.maximum(np.sqrt(radii * thickness[block.entity]), floor / 10))
            if normals is not None:
                # Cells much wider than a hole or pin collapse it, and the mesher may never finish.
                wraps = _wrapping(block.entity, normals)
                typical = _mean_by(block.entity, 1 / radii, np.linalg.norm(normals, axis=1))
                coarsest = 2 * math.pi / _FEWEST_PER_CIRCLE / np.maximum(np.minimum(1 / radii, typical), 1e-300)
                sizes = np.where(wraps, np.minimum(sizes, coarsest), sizes)
            if swept_along is not None:
                across = np.linalg.norm(np.cross(unit_vectors(nodes[:, 1] - nodes[:, 0]), swept_along), axis=1)
                sizes[across < 1e-6] = np.inf
            finer = (sizes < 0.95 * size) & (measure[block.entity] > 0)
            yield block[finer], sizes[finer]


def _radii(nodes: Floats, normals: Floats | None) -> Floats:
    """Of second-order lines; or of triangles, the smallest at which their sides bend out of their plane."""
    starts, ends, middles = ([0], [1], [2]) if normals is None else ([0, 1, 2], [1, 2, 0], [3, 4, 5])
    halves = (nodes[:, ends] - nodes[:, starts]) / 2
    along = unit_vectors(halves)
    bulges = nodes[:, middles] - nodes[:, starts] - halves
    bulges -= (bulges * along).sum(axis=-1, keepdims=True) * along
    if normals is not None:
        bulges = bulges @ unit_vectors(normals)[..., None]
    heights, squares = np.linalg.norm(bulges, axis=-1), (halves**2).sum(axis=-1)
    is_bent = heights**2 > 1e-12 * squares
    return np.divide(squares + heights**2, 2 * heights, out=np.full(heights.shape, 1e100), where=is_bent).min(axis=1)


def _wrapping(entity: Ints, normals: Floats) -> Mask:
    """Which triangles lie on a face that makes about half a turn or more."""
    areas = np.linalg.norm(normals, axis=1)
    return np.sqrt(sum(_mean_by(entity, axis, areas) ** 2 for axis in unit_vectors(normals).T)) < 0.75


def _mean_by(label: Ints, values: Floats, weights: Floats) -> Floats:
    count = int(label.max()) + 1
    return (sum_by(label, values * weights, count) / np.maximum(sum_by(label, weights, count), 1e-300))[label]


def _thicknesses(outline: Mesh, with_edges: bool) -> Floats:
    """For each facet, and on request its edges, the mean thickness of the thinner body at it."""
    found = np.full(len(outline.entities), np.inf)
    for body in (outline.entities[index] for index in filled_bodies(outline)):
        facets = list(body.boundary)
        found[facets] = np.minimum(found[facets], 2 * body.measure / sum(outline.entities[i].measure for i in facets))
    for face in np.flatnonzero(np.isfinite(found)).tolist() if with_edges else ():
        edges = list(outline.entities[face].boundary)
        found[edges] = np.minimum(found[edges], found[face])
    return found


def _spread(points: Floats, block: Block, spacing: float) -> Floats:
    """Points all over the elements. Along the longest side they are as dense as `spacing` asks, and so across."""
    nodes = points[block.nodes]
    if not block.element.dim:
        return nodes[:, 0]
    corners = nodes[:, : block.element.corner_count]
    lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=-1).max(axis=1)
    spacing = max(spacing, ((lengths**block.element.dim).sum() / _MOST_SEEDS) ** (1 / block.element.dim))
    divisions = np.ceil(1.25 ** np.ceil(np.log(np.maximum(lengths / spacing, 1)) / np.log(1.25))).astype(int)
    found = [
        (block.element.values(block.element.shape.lattice(count)) @ nodes[divisions == count]).reshape(
            -1, len(points[0])
        )
        for count in np.unique(divisions)
    ]
    return _thinned(np.concatenate(found), spacing / 2)


def _thinned(points: Floats, spacing: float) -> Floats:
    return points[first_of_each(row_labels(((points - points.min(axis=0)) / spacing).astype(np.int64)))]
