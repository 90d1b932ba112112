"""MED's element types."""

from fegui.arrays import Ints
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.node_order import NodeOrder

TYPES = {
    "PO1": "vertex",
    "SE2": "line",
    "SE3": "line3",
    "TR3": "triangle",
    "TR6": "triangle6",
    "QU4": "quad",
    "QU8": "quad8",
    "QU9": "quad9",
    "TE4": "tetra",
    "T10": "tetra10",
    "PY5": "pyramid",
    "P13": "pyramid13",
    "PE6": "wedge",
    "P15": "wedge15",
    "P18": "wedge18",
    "HE8": "hexahedron",
    "H20": "hexahedron20",
    "H27": "hexahedron27",
}
UNSUPPORTED = {
    "SE4": ("4-node line", 1),
    "TR7": ("7-node triangle", 2),
    "POG": ("polygon", 2),
    "PO2": ("quadratic polygon", 2),
    "O12": ("hexagonal prism", 3),
    "POE": ("polyhedron", 3),
}
NAME_LENGTH = 80

_ORDER = NodeOrder(
    hexahedron27="0 1 2 3 4 5 6 7 01 12 23 03 45 56 67 47 04 15 26 37 0123 0145 1256 2367 0347 4567 01234567"
)


def from_file(element: str, nodes: Ints) -> Ints:
    return _other_hand(element, _ORDER.from_file(element, nodes))


def to_file(element: str, nodes: Ints) -> Ints:
    return _ORDER.to_file(element, _other_hand(element, nodes))


def _other_hand(element: str, nodes: Ints) -> Ints:
    """The first face of a solid faces outward in MED, and inward here."""
    return nodes[:, ELEMENTS[element].mirrored] if ELEMENTS[element].dim == 3 else nodes
