"""Gmsh's element types."""

from fegui.arrays import Ints
from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.node_order import NodeOrder, size_of

TYPES = {
    15: "vertex",
    1: "line",
    8: "line3",
    2: "triangle",
    9: "triangle6",
    3: "quad",
    16: "quad8",
    10: "quad9",
    4: "tetra",
    11: "tetra10",
    6: "wedge",
    18: "wedge15",
    13: "wedge18",
    5: "hexahedron",
    17: "hexahedron20",
    12: "hexahedron27",
    7: "pyramid",
    19: "pyramid13",
}
_PYRAMID_14 = 14

_WEDGE_15 = "0 1 2 3 4 5 01 02 03 12 14 25 34 35 45"
_HEXAHEDRON_20 = "0 1 2 3 4 5 6 7 01 03 04 12 15 23 26 37 45 47 56 67"
ORDER = NodeOrder(
    tetra10="0 1 2 3 01 12 02 03 23 13",
    wedge15=_WEDGE_15,
    wedge18=f"{_WEDGE_15} 0134 0235 1245",
    hexahedron20=_HEXAHEDRON_20,
    hexahedron27=f"{_HEXAHEDRON_20} 0123 0145 0347 1256 2367 4567 01234567",
    pyramid13="0 1 2 3 4 01 03 04 12 14 23 24 34",
)

# The node counts of the types of third to fifth order, so that they can be stepped over and named.
_HIGHER = {
    ("line", 1): {26: 4, 27: 5, 28: 6},
    ("triangle", 2): {20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21},
    ("quadrilateral", 2): {36: 16, 37: 25, 38: 36, 39: 12, 40: 16, 41: 20},
    ("tetrahedron", 3): {29: 20, 30: 35, 31: 56, 32: 22, 33: 28, 137: 16},
    ("wedge", 3): {90: 40, 91: 75, 106: 126, 111: 24, 112: 33, 113: 42},
    ("hexahedron", 3): {92: 64, 93: 125, 94: 216, 99: 32, 100: 44, 101: 56},
    ("pyramid", 3): {118: 30, 119: 55, 120: 91, 125: 21, 126: 29, 127: 37},
}
_UNSUPPORTED = {
    code: (f"{size}-node {shape}", dim) for (shape, dim), sizes in _HIGHER.items() for code, size in sizes.items()
}
SIZES = {
    _PYRAMID_14: 14,
    **{code: size_of(element) for code, element in TYPES.items()},
    **{code: size for sizes in _HIGHER.values() for code, size in sizes.items()},
}


def node_count(code: int) -> int:
    if code not in SIZES:
        raise InputError(f"Gmsh's element type {code} is not supported. Save the mesh with order 1 or 2.")
    return SIZES[code]


def element_of(code: int, nodes: Ints, draft: Draft) -> tuple[str, Ints] | None:
    """Our element for a type, and the nodes in our order. A type that we lack is noted in the draft."""
    if code in _UNSUPPORTED:
        draft.add_unsupported(*_UNSUPPORTED[code], len(nodes))
        return None
    if code == _PYRAMID_14:
        draft.drop_face_nodes()
    element = TYPES.get(code, "pyramid13")
    return element, ORDER.from_file(element, nodes)


class GroupNames(dict[tuple[int, int], str]):
    """The names of physical groups by dimension and tag. A group without one is called after both."""

    def __missing__(self, key: tuple[int, int]) -> str:
        name = f"{('point', 'curve', 'surface', 'volume')[key[0]]} {key[1]}"
        return f"{name} (unnamed)" if name in self.values() else name

    def of(self, element: str, tag: int) -> str:
        # A negative tag only asks for the opposite orientation.
        return self[ELEMENTS[element].dim, abs(tag)]
