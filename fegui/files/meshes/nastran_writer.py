"""Writing Nastran bulk data. Groups become SET3 cards, named in comments as HyperMesh names them."""

from collections.abc import Iterator

import numpy as np

from fegui.arrays import Ints
from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.catalogue import Catalogue, catalogue, families, formatted
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.nastran_types import ELEMENT_CARDS, ORDER
from fegui.files.meshes.node_order import WITHOUT_FACE_NODES

_CARDS = {element: card for card, elements in reversed(ELEMENT_CARDS.items()) for element in elements}


def encode(mesh: MeshFile) -> bytes:
    if np.abs(mesh.points).max() >= 1e99:
        raise InputError("its coordinates are too large for Nastran's fields.")
    return "".join(_cards(catalogue(mesh, WITHOUT_FACE_NODES))).encode()


def _cards(mesh: Catalogue) -> Iterator[str]:
    yield "BEGIN BULK\n"
    # An exponent of three digits would overflow its field.
    points = np.where(np.abs(mesh.points) < 1e-99, 0.0, mesh.points)
    yield formatted(f"GRID*   %16d{'':16}%16.9E%16.9E*\n*       %16.9E\n", np.arange(1, len(points) + 1), points)
    # Many programs know no other groups than properties, so elements in different groups get different ones.
    family, _ = families(mesh.element_sets, mesh.count)
    dims = np.concatenate([np.full(len(nodes), ELEMENTS[element].dim) for element, nodes in mesh.elements.items()])
    properties = np.unique((3 - dims) * (family.max() + 1) + family, return_inverse=True)[1] + 1
    for element, places, nodes in mesh.blocks():
        if element != "vertex":
            row = _layout(_CARDS[element], ["%8d"] * (2 + nodes.shape[1]))
            yield formatted(row, places + 1, properties[places], ORDER.to_file(element, nodes) + 1)
    names, number = mesh.names('"', 80), 0
    for kind, code, sets in (("ELEM", 2, mesh.element_sets), ("GRID", 1, mesh.node_sets)):
        for group, places in sets.items():
            number += 1
            yield f'$HMSET {number:8} {code:8} "{names[group]}"\n' + _set(number, kind, places + 1)
    yield "ENDDATA\n"


def _layout(name: str, fields: list[str]) -> str:
    lines = ("".join(fields[start : start + 8]) for start in range(0, len(fields), 8))
    return f"{name:8}" + "+\n+       ".join(lines) + "\n"


def _set(number: int, kind: str, labels: Ints) -> str:
    return _layout("SET3", [f"{number:8}", f"{kind:>8}", *["%8d"] * len(labels)]) % tuple(labels.tolist())
