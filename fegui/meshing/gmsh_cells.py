"""Running Gmsh's mesher, and taking its elements out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache

import gmsh
import numpy as np

from fegui.arrays import Floats, Ints
from fegui.fem.elements import ELEMENTS, Element
from fegui.fem.mesh import Block, Blocks, merged
from fegui.fem.shapes import HEXAHEDRON, LINE, QUAD
from fegui.meshing import kernel
from fegui.meshing.kernel import Tag
from fegui.meshing.sizing import GROWTH, smallest_size
from fegui.progress import Progress

_ACTIVITIES = {1: "Meshing edges", 2: "Meshing faces", 3: "Filling the volume"}
_DONE_BEFORE = {2: (0.0, 0.1, 0.7), 3: (0.0, 0.05, 0.25, 0.8)}


@dataclass(frozen=True)
class Recipe:
    """Lengths are in kernel units."""

    size: float
    order: int
    per_circle: int
    local: Sequence[tuple[Sequence[Tag], float]] = ()
    quads: bool = False
    options: Mapping[str, float] = field(default_factory=dict)


def generate(dim: int, recipe: Recipe, progress: Progress) -> None:
    gmsh.model.mesh.clear()
    smallest = min([smallest_size(recipe.size, dim), *(size for _, size in recipe.local)])
    kernel.set_options(
        {
            "Mesh.MeshSizeMax": recipe.size,
            "Mesh.MeshSizeMin": smallest,
            "Mesh.MeshSizeFromCurvature": recipe.per_circle,
            "Mesh.MeshSizeFromPoints": 0,
            "Mesh.MeshSizeExtendFromBoundary": 1,
            "Mesh.MinimumLineNodes": 2,
            "Mesh.MinimumCircleNodes": 7,
            "Mesh.Algorithm": 8 if recipe.quads and not recipe.local else 6,
            "Mesh.RecombineAll": recipe.quads,
            "Mesh.Smoothing": 5 if recipe.quads else 1,
            "Mesh.SubdivisionAlgorithm": 0,
            **recipe.options,
        }
    )
    _set_local_sizes(recipe)
    for step in range(1, dim + 1):
        progress(_DONE_BEFORE[dim][step - 1], _ACTIVITIES[step])
        if step == dim or "Mesh.SubdivisionAlgorithm" not in recipe.options:
            gmsh.model.mesh.generate(step)
    if recipe.order > 1:
        progress(_DONE_BEFORE[dim][-1], "Curving cells")
        gmsh.model.mesh.setOrder(recipe.order)


def extract(tags: Iterable[Tag]) -> tuple[Floats, Blocks]:
    """The points in kernel units, and the elements of each entity, labelled with its place among the tags."""
    node_tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    number = np.zeros(int(node_tags.max(initial=0)) + 1, np.int64)
    number[node_tags] = np.arange(len(node_tags))
    blocks = []
    for entity, tag in enumerate(tags):
        kinds, _, connectivity = gmsh.model.mesh.getElements(*tag)
        for kind, nodes in zip(kinds, connectivity, strict=True):
            element, order = _element_of(int(kind))
            blocks.append(Block.loose(element, number[nodes].reshape(-1, len(order))[:, order], entity))
    return coordinates.reshape(-1, 3), merged(blocks)


@cache
def _element_of(kind: int) -> tuple[Element, Ints]:
    """Our element for one of Gmsh's, and the order in which to take its nodes."""
    _, dim, _, count, reference, corners = gmsh.model.mesh.getElementProperties(kind)
    element = next(e for e in ELEMENTS.values() if (e.dim, len(e.nodes), e.corner_count) == (dim, count, corners))
    if dim == 0:
        return element, np.zeros(1, int)
    points = reference.reshape(count, dim)
    if element.shape in (LINE, QUAD, HEXAHEDRON):
        points = (points + 1) / 2
    return element, np.argsort(element.numbers_of(points))


def _set_local_sizes(recipe: Recipe) -> None:
    fields = gmsh.model.mesh.field
    for old in fields.list():
        fields.remove(old)

    def add(kind: str, **settings: float | list[int]) -> int:
        added = fields.add(kind)
        for name, value in settings.items():
            (fields.setNumbers if isinstance(value, list) else fields.setNumber)(added, name, value)
        return added

    lists = ("PointsList", "CurvesList", "SurfacesList", "VolumesList")
    sizes = []
    for tags, size in recipe.local:
        if size >= recipe.size:
            continue
        for tag in tags:
            sizes.append(add("Constant", VIn=size, VOut=recipe.size, **{lists[tag[0]]: [tag[1]]}))
            for source in kernel.boundary_of([tag]) if tag[0] == 3 else [tag]:
                span = gmsh.model.occ.getMass(*source) if source[0] == 1 else 2 * kernel.extent([source])
                sampling = int(np.clip(2 * span / size, 20, 20_000 if source[0] == 1 else 200))
                gap = add("Distance", Sampling=sampling, **{lists[source[0]]: [source[1]]})
                reach = size + (recipe.size - size) / GROWTH
                sizes.append(
                    add("Threshold", InField=gap, SizeMin=size, SizeMax=recipe.size, DistMin=size, DistMax=reach)
                )
    if sizes:
        fields.setAsBackgroundMesh(add("Min", FieldsList=sizes))
