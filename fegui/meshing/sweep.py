"""Hexahedra and wedges for prismatic parts: one mesh of the cross-section, stacked in layers.

The part may change its cross-section in steps. Every entity of the common cross-section, taken at a level or between
two levels, lies on one entity of the part or on none; that decides where there are cells, and what they belong to.
"""

from collections.abc import Sequence
from dataclasses import replace

import gmsh
import numpy as np

from fegui.arrays import Floats, Ints, unit_vectors
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Blocks, Mesh, merged
from fegui.fem.shapes import HEXAHEDRON, LINE, QUAD, TRIANGLE, VERTEX, WEDGE
from fegui.meshing import boxes, filling, kernel
from fegui.meshing.filling import Recipe
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.operations import shifted
from fegui.meshing.prisms import Prism
from fegui.progress import Progress

_MOST_RECTANGLES = 600
_SWEPT = {VERTEX: LINE, LINE: QUAD, TRIANGLE: WEDGE, QUAD: HEXAHEDRON}


def is_exact(tags: Sequence[Tag], prism: Prism) -> bool:
    """Whether the sides do run along the direction, with no draft."""
    sides = set(kernel.boundary_of(tag for tag in tags if tag[0] == 3)) - {tags[cap] for cap in prism.caps}
    return all(np.abs(kernel.normals_of(face, 8) @ prism.direction).max(initial=0) < 1e-5 for face in sides)


def sweep(recipe: Recipe, outline: Mesh, prism: Prism, progress: Progress) -> tuple[Floats, Blocks]:
    """As `gmsh_cells.extract` gives them. The solids are gone from the kernel afterwards."""
    levels = prism.levels * recipe.scale
    section = _cross_section(recipe.tags, prism, recipe.boxes and recipe.sizes.is_even)
    # Even stations are the levels, and odd ones lie between them.
    stations = np.interp(np.arange(2 * len(levels) - 1) / 2, np.arange(len(levels)), levels)
    owners = _owners(recipe.tags, section, stations[:, None] * prism.rise)
    kernel.keep_only(section)
    finer: dict[int, float] = {}
    for body, size in sorted(recipe.sizes.bodies.items(), key=lambda entry: -entry[1]):
        finer |= dict.fromkeys(np.flatnonzero((owners == body).any(axis=1)).tolist(), size)
    sizes = replace(recipe.sizes.mapped(prism.flattened), bodies=finer)
    flat_points, flat_blocks = filling.fill(replace(recipe, tags=section, sizes=sizes), progress)

    layers = prism.layers(outline, recipe.sizes)
    bounds = np.concatenate([prism.levels[:1], *layers]) * recipe.scale
    first_layer = np.cumsum([0, *map(len, layers)])
    sheets = np.interp(np.arange(recipe.order * first_layer[-1] + 1) / recipe.order, np.arange(len(bounds)), bounds)
    blocks = []
    for block in flat_blocks:
        for station in range(len(stations)):
            kept = replace(block, entity=owners[block.entity, station])[owners[block.entity, station] >= 0]
            first, last = first_layer[station // 2], first_layer[(station + 1) // 2]
            if station % 2:
                blocks.append(_stacked(kept, np.arange(first, last), recipe.order, len(flat_points)))
            else:
                blocks.append(replace(kept, nodes=kept.nodes + first * recipe.order * len(flat_points)))
    return (flat_points + sheets[:, None, None] * prism.rise).reshape(-1, 3), merged(blocks)


def _cross_section(tags: Sequence[Tag], prism: Prism, wants_grid: bool) -> list[Tag]:
    """All caps laid over each other at height 0, and cut by each other's edges and by the sides' corners."""
    caps, tolerance = [tags[cap] for cap in prism.caps], kernel.tolerance_of(tags)
    distinct = {}
    for cap in caps:
        # Cutting a cap by its twin is slow, and fails for splines that are not quite the same.
        marks = [_middle(tag) for tag in kernel.closure([cap])[1:]]
        distinct[frozenset(map(tuple, np.round(prism.flattened(np.array(marks)) / tolerance + 0.1 * np.pi)))] = cap
    corners = {tag for tag in kernel.closure(tag for tag in tags if tag[0] == 3) if tag[0] == 0}
    copies = []
    for tag in (*distinct.values(), *sorted(corners - {*kernel.closure(caps)})):
        copies += shifted(-(kernel.points_on(tag, 1)[0] @ prism.normal) * prism.rise, occ.copy([tag]))
    if wants_grid:
        copies += _grid_lines(kernel.closure(caps), sorted(corners), prism, tolerance)
    with kernel.options({"Geometry.ToleranceBoolean": tolerance / 2}):
        pieces = occ.fragment(copies, [], removeObject=False)[0] if len(copies) > 1 else copies
    occ.synchronize()
    return kernel.closure(piece for piece in pieces if piece[0] == 2)


def _grid_lines(on_caps: list[Tag], corners: list[Tag], prism: Prism, tolerance: float) -> list[Tag]:
    """If all edges are parallel or at right angles, lines through every corner cut the section into rectangles."""
    edges = [tag for tag in on_caps if tag[0] == 1]
    if any(gmsh.model.getType(*edge) != "Line" for edge in edges):
        return []
    chords = unit_vectors(np.array([np.subtract(*kernel.points_on(edge, 2)) for edge in edges]))
    axes = np.array([chords[0], np.cross(prism.normal, chords[0])])
    if np.abs(chords @ axes.T).min(axis=1).max() > 1e-7:
        return []
    places = np.sort(prism.flattened(np.array([_middle(corner) for corner in corners])) @ axes.T, axis=0)
    first, second = (along[np.diff(along, prepend=-np.inf) > tolerance] for along in places.T)
    if len(first) * len(second) > _MOST_RECTANGLES:
        return []
    ends = [[(x, second[0]), (x, second[-1])] for x in first[1:-1]]
    ends += [[(first[0], y), (first[-1], y)] for y in second[1:-1]]
    return [(1, occ.addLine(*(occ.addPoint(*point) for point in np.array(pair) @ axes))) for pair in ends]


def _middle(tag: Tag) -> Floats:
    return gmsh.model.getValue(*tag, np.mean(gmsh.model.getParametrizationBounds(*tag), axis=0) if tag[0] else [])


def _owners(tags: Sequence[Tag], section: list[Tag], shifts: Floats) -> Ints:
    """For each entity of the section at each station, the part's entity that it lies on, or -1."""
    their_boxes, dims, tolerance = kernel.boxes_of(tags), np.array(tags)[:, 0], kernel.tolerance_of(tags)
    owners = np.full((len(section), len(shifts)), -1)
    for piece, tag in enumerate(section):
        points = kernel.points_on(tag, 1) + shifts
        near = boxes.holding(their_boxes, points, tolerance) & (dims[:, None] == tag[0] + np.arange(len(shifts)) % 2)
        for owner, station in np.argwhere(near):
            if owners[piece, station] < 0 and kernel.distance(points[station], tags[owner]) <= tolerance:
                owners[piece, station] = owner
    return owners


def _stacked(block: Block, layers: Ints, order: int, sheet_size: int) -> Block:
    shape = _SWEPT[block.element.shape]
    element = next(e for e in ELEMENTS.values() if e.shape is shape).of_order(order)
    below = block.element.numbers_of(element.nodes[:, :-1])
    sheet = order * layers[:, None, None] + np.rint(order * element.nodes[:, -1]).astype(int)
    nodes = (block.nodes[:, below] + sheet * sheet_size).reshape(-1, len(below))
    return Block(element, nodes, np.tile(block.entity, len(layers)), np.full(len(nodes), -1))
