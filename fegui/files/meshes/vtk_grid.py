"""A grid as both of VTK's formats describe it, and the cells and groups that come of it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fegui.arrays import Floats, Ints
from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.draft import Draft, listed
from fegui.files.meshes.node_order import NodeOrder, size_of
from fegui.files.meshes.scanning import Numbers, places_by_value, ranges, rows_at

GROUP_PREFIX = "group:"
"""VTK has no groups. An array whose name starts so is 1 for the members of one, and else 0."""

POLY_VERTEX, POLY_LINE, STRIP, POLYGON, PIXEL, VOXEL = 2, 4, 6, 7, 8, 11

_FIXED = {element.vtk_type: name for name, element in ELEMENTS.items()} | {PIXEL: "quad", VOXEL: "hexahedron"}
_LATTICE_ORDER = NodeOrder(quad="0 1 3 2", hexahedron="0 1 3 2 4 5 7 6")
_CHAINS = {POLY_VERTEX: "vertex", POLY_LINE: "line", STRIP: "triangle"}
# For the other types: what to call one, its dimension, and the elements that it equals if it has their node count.
_OTHERS: dict[int, tuple[str, int, tuple[str, ...]]] = {
    POLYGON: ("polygon", 2, ("triangle", "quad")),
    15: ("pentagonal prism", 3, ()),
    16: ("hexagonal prism", 3, ()),
    30: ("quadrilateral", 2, ()),
    31: ("wedge", 3, ()),
    33: ("hexahedron", 3, ()),
    34: ("triangle", 2, ()),
    35: ("line", 1, ()),
    36: ("quadratic polygon", 2, ()),
    37: ("pyramid", 3, ()),
    41: ("convex point set", 3, ()),
    42: ("polyhedron", 3, ()),
    68: ("Lagrange line", 1, ("line", "line3")),
    69: ("Lagrange triangle", 2, ("triangle", "triangle6")),
    70: ("Lagrange quadrilateral", 2, ("quad", "quad9")),
    71: ("Lagrange tetrahedron", 3, ("tetra", "tetra10")),
    72: ("Lagrange hexahedron", 3, ("hexahedron",)),
    73: ("Lagrange wedge", 3, ("wedge", "wedge18")),
    74: ("Lagrange pyramid", 3, ("pyramid",)),
}

_MOST_REGIONS = 256
_BOOKKEEPING = re.compile(r"vtk|global_?(cell|element)_?id|pedigree|(cell|element)_?ids?$", re.IGNORECASE)
_REGION = re.compile(
    r"mat(erial)?($|_|id)|region|domain|group|zone|marker|label|tag|physical|entity|part", re.IGNORECASE
)


@dataclass
class Grid:
    """Cell i has `sizes[i]` nodes, from `starts[i]` on in `connectivity`. Arrays that cannot be groups are None."""

    points: Floats = field(default_factory=lambda: np.zeros((0, 3)))
    types: Ints = field(default_factory=lambda: np.zeros(0, int))
    starts: Ints = field(default_factory=lambda: np.zeros(0, int))
    sizes: Ints = field(default_factory=lambda: np.zeros(0, int))
    connectivity: Ints = field(default_factory=lambda: np.zeros(0, int))
    cell_arrays: dict[str, Numbers | None] = field(default_factory=dict)
    point_arrays: dict[str, Numbers | None] = field(default_factory=dict)


def may_be_groups(name: str, stored: str, components: int, on_cells: bool) -> bool:
    """`stored` is NumPy's code of the array's type. Real numbers count only under a name that suggests regions."""
    if components != 1 or name.startswith(GROUP_PREFIX):
        return components == 1
    return on_cells and not _BOOKKEEPING.match(name) and (stored[0] != "f" or bool(_REGION.search(name)))


def draft_of(pieces: list[Grid]) -> Draft:
    draft = Draft()
    offset, unread = 0, []
    for grid in pieces:
        labels = offset + np.arange(len(grid.points))
        draft.add_nodes(labels, grid.points)
        blocks = [(element, cells, nodes + offset) for element, cells, nodes in _blocks(grid, draft)]
        for element, _, nodes in blocks:
            draft.add_elements(element, nodes)
        for name, values in grid.cell_arrays.items():
            if values is None or not _add_groups(name, values.reshape(len(grid.types)), blocks, draft):
                unread.append(name)
        for name, values in grid.point_arrays.items():
            if values is None:
                unread.append(name)
            else:
                draft.add_to_group(name.removeprefix(GROUP_PREFIX), "vertex", labels[values != 0, None])
        offset += len(labels)
    if unread:
        draft.skipped.append(f"Result fields and other data were not read: {listed(unread)}.")
    if len(pieces) > 1:
        draft.skipped.append("The file's pieces keep their own nodes, and are not joined where they touch.")
    return draft


def _blocks(grid: Grid, draft: Draft) -> Iterator[tuple[str, Ints, Ints]]:
    """Elements, each with the number of the cell that it comes from, and its nodes."""
    if len(grid.types) != len(grid.sizes):
        raise InputError(
            f"it has {len(grid.sizes)} cells but {len(grid.types)} cell types. It is truncated or damaged."
        )
    if ((grid.sizes < 0) | (grid.starts < 0) | (grid.starts + grid.sizes > len(grid.connectivity))).any():
        raise InputError("its cells do not fit their list of nodes. The file is damaged.")

    def nodes_at(starts: Ints, size: int) -> Ints:
        nodes = rows_at(grid.connectivity, starts, size)
        if (strays := nodes[(nodes < 0) | (nodes >= len(grid.points))]).size:
            raise InputError(f"a cell refers to node {strays[0]}, which is not defined.")
        return nodes

    for code, cells in places_by_value(grid.types):
        if code in _CHAINS:
            element = _CHAINS[code]
            links = np.maximum(grid.sizes[cells] - size_of(element) + 1, 0)
            nodes = nodes_at(ranges(grid.starts[cells], links), size_of(element))
            if code == STRIP:
                every_other = ranges(0 * links, links) % 2 == 1
                nodes[every_other] = nodes[every_other][:, [1, 0, 2]]
            yield element, np.repeat(cells, links), nodes
        elif code:
            for size, among in places_by_value(grid.sizes[cells]):
                if found := _element(code, size, len(among), draft):
                    nodes = nodes_at(grid.starts[cells[among]], size_of(found))
                    yield (
                        found,
                        cells[among],
                        _LATTICE_ORDER.from_file(found, nodes) if code in (PIXEL, VOXEL) else nodes,
                    )


def _element(code: int, size: int, count: int, draft: Draft) -> str | None:
    if code == ELEMENTS["pyramid"].vtk_type and size in (13, 14):
        # Gmsh writes its second-order pyramids so.
        if size == 14:
            draft.drop_face_nodes()
        return "pyramid13"
    if code in _FIXED:
        if size != size_of(_FIXED[code]):
            raise InputError(
                f"a cell of type {code} ({_FIXED[code]}) has {size} nodes. The file is truncated or damaged."
            )
        return _FIXED[code]
    kind, dim, equals = _OTHERS.get(code, (f"VTK type {code}", 3, ()))
    element = next((element for element in equals if size_of(element) == size), None)
    if element is None:
        draft.add_unsupported(f"{size}-node {kind}", dim, count)
    return element


def _add_groups(name: str, values: Numbers, blocks: list[tuple[str, Ints, Ints]], draft: Draft) -> bool:
    """Make a group of each value, if the array looks like regions and not like a result or a numbering."""
    if name.startswith(GROUP_PREFIX):
        for element, cells, nodes in blocks:
            draft.add_to_group(name.removeprefix(GROUP_PREFIX), element, nodes[values[cells] != 0])
        return True
    count = len(np.unique(values))
    numbers_cells = count == len(values) and not _REGION.search(name)
    if count > _MOST_REGIONS or numbers_cells or (values % 1 != 0).any():
        return False
    regions = [
        (int(value), element, nodes[among])
        for element, cells, nodes in blocks
        for value, among in places_by_value(values[cells])
    ]
    dims: dict[int, set[int]] = {}
    for value, element, _ in regions:
        dims.setdefault(value, set()).add(ELEMENTS[element].dim)
    for value, element, nodes in regions:
        # Meshers number the regions of each dimension on their own.
        kind = ("points", "curves", "surfaces", "volumes")[ELEMENTS[element].dim]
        draft.add_to_group(f"{name} {value} ({kind})" if len(dims[value]) > 1 else f"{name} {value}", element, nodes)
    return True
