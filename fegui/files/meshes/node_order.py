"""The order in which other programs list an element's nodes, and simpler relatives of elements."""

import numpy as np

from fegui.arrays import Ints
from fegui.fem.elements import ELEMENTS

WITHOUT_FACE_NODES = {"quad9": "quad8", "wedge18": "wedge15", "hexahedron27": "hexahedron20"}
"""The relative whose nodes are the first ones of an element that has nodes amid its faces."""


def size_of(element: str) -> int:
    return len(ELEMENTS[element].node_corners)


class NodeOrder:
    """A format's order, for the elements where it is not ours: each node as the digits of the corners it lies amid."""

    def __init__(self, **layouts: str) -> None:
        self._columns: dict[str, Ints] = {}
        for element, layout in layouts.items():
            theirs = [set(map(int, node)) for node in layout.split()]
            self._columns[element] = np.array([theirs.index(set(among)) for among in ELEMENTS[element].node_corners])

    def from_file(self, element: str, nodes: Ints) -> Ints:
        return nodes[:, self._columns[element]] if element in self._columns else nodes

    def to_file(self, element: str, nodes: Ints) -> Ints:
        return nodes[:, np.argsort(self._columns[element])] if element in self._columns else nodes
