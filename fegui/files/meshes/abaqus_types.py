"""Abaqus's and CalculiX's element types, and the names of their faces."""

import re

from fegui.arrays import Ints
from fegui.fem.elements import ELEMENTS, Element
from fegui.files.meshes.node_order import NodeOrder

ORDER = NodeOrder(
    line3="0 01 1",
    hexahedron27="0 1 2 3 4 5 6 7 01 12 23 03 45 56 67 47 04 15 26 37 01234567 0123 4567 0145 1256 2367 0347",
)

_BY_NODE_COUNT = {(element.dim, len(element.node_corners)): name for name, element in ELEMENTS.items()}

# The patterns capture the number of nodes, and pass over the letters that follow it, such as R, H, T or M.
_SHELL = r"(?:S|DS|STRI|M3D|SFM3D|R3D)(\d)"
_FAMILIES = (
    (3, r"(?:(?:|D|DC|A|E|EM|F|Q)C3D|Q3D|SC|CSS)(\d+)"),
    (2, r"(?:CPS|CPEG?|CG?AX|(?:DC|DCC|AC|EMC)(?:2D|AX)|WARP2D)(\d+)"),
    (2, _SHELL),
    (1, r"(?:T[23]D|(?:DC|DCC|AC)1D|RB?[23]D|RAX)(\d)"),
)
# These give their order instead. Cubic beams have two nodes.
_LINE = r"(?:(?:B|PIPE|ELBOW)[23]|D?SAX|MG?AX|SFMG?AX)([123])|FRAME[23]D"

_FACES = {
    "tetrahedron": "012 013 123 023",
    "pyramid": "0123 014 124 234 034",
    "wedge": "012 345 0134 1245 0235",
    "hexahedron": "0123 4567 0145 1256 2367 0347",
    "triangle": "01 12 02",
    "quadrilateral": "01 12 23 03",
    "line": "0 1",
}


def element_of(kind: str) -> str | None:
    if line := re.match(_LINE, kind):
        return "line3" if line[1] == "2" else "line"
    for dim, pattern in _FAMILIES:
        if match := re.match(pattern, kind):
            return _BY_NODE_COUNT.get((dim, int(match[1])))
    return None


def dim_of_unsupported(kind: str) -> int:
    """Springs, masses, connectors and unknown types get 0, as they are not the body."""
    if re.match(r"(?:COH|GK|A?CIN)3D|CCL", kind):
        return 3
    if re.match(r"COH(?:2D|AX)|GK(?:P[SE]|AX)|CIN(?:P[SE]|AX)|CAXA", kind):
        return 2
    return next((dim for dim, pattern in _FAMILIES if re.match(pattern, kind)), 0)


def is_member(kind: str) -> bool:
    return re.match(r"T[23]D|(?:B|PIPE|ELBOW|FRAME)[23]", kind) is not None


def is_rigid(kind: str) -> bool:
    return re.match(r"RB?[23]D|RAX", kind) is not None


def numbered_sides(element: str) -> list[tuple[Element, Ints]]:
    """The facets S1, S2, ... of an element, turned outward."""
    ours = ELEMENTS[element]
    by_corners = {
        frozenset(nodes[: side.corner_count].tolist()): (side, nodes) for side, nodes in ours.sides(ours.dim - 1)
    }
    return [by_corners[frozenset(map(int, corners))] for corners in _FACES[ours.shape.name].split()]


def side_called(label: str, kind: str, element: str) -> tuple[Element, Ints] | None:
    """The part of an element that a line of *SURFACE names."""
    ours = ELEMENTS[element]
    number = int(match[1]) if (match := re.fullmatch(r"(?:S|E|END)(\d)", label)) else 0
    if number and label[0] == "S" and re.match(_SHELL, kind):
        # CalculiX counts a shell's two sides first, and then its edges.
        label, number = ("SPOS", 0) if number <= 2 else (label, number - 2)
    if ours.dim < 3 and (label in ("", "SPOS", "SNEG", "SP", "SN") or (ours.dim == 1 and label.startswith("S"))):
        return ours.sides(ours.dim)[0]
    sides = numbered_sides(element)
    return sides[number - 1] if 0 < number <= len(sides) else None


def is_continuum(kind: str, element: str) -> bool:
    return ELEMENTS[element].dim > 1 and not re.match(_SHELL, kind)
