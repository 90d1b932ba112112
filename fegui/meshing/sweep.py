"""Hexahedra and wedges for prismatic parts: one mesh of the cross-section, stacked in layers.

The part may change its cross-section in steps. Every entity of the common cross-section, taken at a level or between
two levels, lies on one entity of the part or on none; that decides where there are cells, and what they belong to.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import gmsh
import numpy as np

from fegui.arrays import Floats, Ints
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Blocks, merged
from fegui.fem.shapes import HEXAHEDRON, LINE, QUAD, TRIANGLE, VERTEX, WEDGE
from fegui.meshing import gmsh_cells, kernel
from fegui.meshing.gmsh_cells import Recipe
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.sizing import GROWTH
from fegui.progress import Progress

_SWEPT = {VERTEX: LINE, LINE: QUAD, TRIANGLE: WEDGE, QUAD: HEXAHEDRON}


def find_direction(tags: Sequence[Tag]) -> tuple[Floats, list[Tag]] | None:
    """A direction to which every face is parallel or at right angles, and the faces at right angles."""
    faces = sorted((tag for tag in tags if tag[0] == 2), key=lambda face: -occ.getMass(*face))
    normals = {f: np.reshape(gmsh.model.getNormal(f[1], kernel.parameters_on(f, 12).ravel()), (-1, 3)) for f in faces}
    for direction in (found[0] for found in normals.values() if len(found)):
        caps = [face for face in faces if np.abs(np.cross(normals[face], direction)).max(initial=0) < 1e-6]
        if all(np.abs(normals[face] @ direction).max() < 1e-6 for face in faces if face not in caps):
            return direction, caps
    return None


def sweep(
    tags: Sequence[Tag], direction: Floats, caps: list[Tag], recipe: Recipe, progress: Progress
) -> tuple[Floats, Blocks]:
    """As `gmsh_cells.extract` gives them. The solids are gone from the kernel afterwards."""
    tolerance = 1e-6 * kernel.extent(tags)
    heights = np.sort([kernel.points_on(tag, 1)[0] @ direction for tag in tags if tag[0] == 0])
    levels = heights[np.diff(heights, prepend=-np.inf) > tolerance]
    section = _cross_section(caps, direction)
    # Even stations are the levels, and odd ones lie between them.
    stations = np.interp(np.arange(2 * len(levels) - 1) / 2, np.arange(len(levels)), levels)
    owners = _owners(tags, section, stations[:, None] * direction, tolerance)
    local, refined_spans = [], []
    for chosen, size in recipe.local:
        pieces, at = np.nonzero(np.isin(owners, [tags.index(tag) for tag in chosen]))
        local.append(([section[piece] for piece in np.unique(pieces)], size))
        refined_spans += [(levels[station // 2], levels[(station + 1) // 2], size) for station in np.unique(at)]
    kernel.keep_only(section)
    gmsh_cells.generate(2, replace(recipe, local=local), progress)
    flat_points, flat_blocks = gmsh_cells.extract(section)

    layers = [_layer_heights(low, high, recipe.size, refined_spans) for low, high in pairwise(levels)]
    bounds = np.concatenate([levels[:1], *layers])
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
    return (flat_points + sheets[:, None, None] * direction).reshape(-1, 3), merged(blocks)


def _cross_section(caps: list[Tag], direction: Floats) -> list[Tag]:
    """All caps laid over each other in the plane through the origin, and cut by each other's edges."""
    copies = []
    for cap in caps:
        copies += occ.copy([cap])
        occ.translate(copies[-1:], *-(kernel.points_on(cap, 1)[0] @ direction) * direction)
    faces = occ.fragment(copies, [])[0]
    occ.synchronize()
    return kernel.closure(faces)


def _owners(tags: Sequence[Tag], section: list[Tag], shifts: Floats, tolerance: float) -> Ints:
    """For each entity of the section at each station, the part's entity that it lies on, or -1."""
    locators = [kernel.Locator((tag for tag in tags if tag[0] == dim), tolerance) for dim in range(4)]
    owners = np.full((len(section), len(shifts)), -1)
    for piece, tag in enumerate(section):
        point = kernel.points_on(tag, 1)
        for station, shift in enumerate(shifts):
            if found := locators[tag[0] + station % 2].at(point + shift):
                owners[piece, station] = tags.index(found[0])
    return owners


def _layer_heights(low: float, high: float, size: float, refined: list[tuple[float, float, float]]) -> Floats:
    """The top of each layer between two levels."""
    heights = np.linspace(low, high, 2001)
    sizes = np.full(len(heights), size)
    for start, end, local in refined:
        sizes = np.minimum(sizes, local + GROWTH * np.abs(heights - np.clip(heights, start, end)))
    counted = np.concatenate([[0], np.cumsum(np.diff(heights) * 2 / (sizes[1:] + sizes[:-1]))])
    return np.interp(np.linspace(0, counted[-1], max(int(np.ceil(counted[-1] - 0.05)), 1) + 1)[1:], counted, heights)


def _stacked(block: Block, layers: Ints, order: int, sheet_size: int) -> Block:
    shape = _SWEPT[block.element.shape]
    element = next(e for e in ELEMENTS.values() if e.shape is shape).of_order(order)
    below = block.element.numbers_of(element.nodes[:, :-1])
    sheet = order * layers[:, None, None] + np.rint(order * element.nodes[:, -1]).astype(int)
    nodes = (block.nodes[:, below] + sheet * sheet_size).reshape(-1, len(below))
    return Block(element, nodes, np.tile(block.entity, len(layers)), np.full(len(nodes), -1))
