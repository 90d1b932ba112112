"""Running Gmsh's mesher, and taking its elements out."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache

import gmsh
import numpy as np

from fegui.arrays import Floats, Ints, join
from fegui.fem.elements import ELEMENTS, Element
from fegui.fem.mesh import Block, Blocks, merged
from fegui.fem.shapes import HEXAHEDRON, LINE, QUAD
from fegui.meshing import kernel
from fegui.meshing.kernel import Tag

_PLAIN = {
    # An exception from within the mesher would leave it locked.
    "General.AbortOnError": 1,
    "Mesh.MeshOnlyVisible": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 0,
    # Left on, this fills all the room between small holes with small cells.
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.SecondOrderIncomplete": 0,
    "Mesh.RecombineAll": 0,
    "Mesh.SubdivisionAlgorithm": 0,
}


@contextmanager
def mesher(size: float, settings: Mapping[str, float]) -> Iterator[None]:
    """Start afresh, with this largest size."""
    gmsh.model.mesh.clear()
    gmsh.model.mesh.removeConstraints(gmsh.model.getEntities(1) + gmsh.model.getEntities(2))
    for old in gmsh.model.mesh.field.list():
        gmsh.model.mesh.field.remove(old)
    # Making quadrilaterals crashes if this still names a field that is gone.
    gmsh.model.mesh.field.setAsBackgroundMesh(0)
    with kernel.options({**_PLAIN, "Mesh.MeshSizeMax": size, **settings}):
        yield


def generate(dim: int) -> str:
    """What went wrong, if anything."""
    gmsh.model.mesh.generate(dim)
    return gmsh.logger.getLastError()


def add_field(kind: str, **settings: float | list[int]) -> int:
    fields = gmsh.model.mesh.field
    added = fields.add(kind)
    for name, value in settings.items():
        (fields.setNumbers if isinstance(value, list) else fields.setNumber)(added, name, value)
    return added


def use_smallest_of(fields: list[int]) -> None:
    if fields:
        gmsh.model.mesh.field.setAsBackgroundMesh(add_field("Min", FieldsList=fields))


def unmeshed(tags: Iterable[Tag]) -> list[Tag]:
    return [tag for tag in tags if tag[0] > 1 and not len(gmsh.model.mesh.getElementTypes(*tag))]


def extract(tags: Iterable[Tag]) -> tuple[Floats, Blocks]:
    """The points in kernel units, and the elements of each entity, labelled with its place among the tags."""
    blocks = []
    for entity, tag in enumerate(tags):
        kinds, _, connectivity = gmsh.model.mesh.getElements(*tag)
        for kind, nodes in zip(kinds, connectivity, strict=True):
            element, order = _element_of(int(kind))
            blocks.append(Block.loose(element, nodes.astype(np.int64).reshape(-1, len(order))[:, order], entity))
    node_tags, coordinates, _ = gmsh.model.mesh.getNodes(returnParametricCoord=False)
    number = np.zeros(int(node_tags.max(initial=0)) + 1, np.int64)
    number[join([block.nodes for block in blocks])] = 1
    used = number[node_tags] == 1
    number[node_tags[used]] = np.arange(used.sum())
    return coordinates.reshape(-1, 3)[used], tuple(block.renumbered(number) for block in merged(blocks))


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
