"""Writing an input file for Abaqus or CalculiX."""

import re
from collections.abc import Iterator

import numpy as np

from fegui.arrays import Ints
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.abaqus_types import ORDER, numbered_sides
from fegui.files.meshes.catalogue import Catalogue, catalogue, formatted
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.labels import first_alike
from fegui.files.meshes.node_order import WITHOUT_FACE_NODES, size_of

_PER_LINE = 16


def encode(mesh: MeshFile) -> bytes:
    return "".join(_keywords(catalogue(mesh, WITHOUT_FACE_NODES), mesh.is_structure)).encode()


def _keywords(mesh: Catalogue, is_structure: bool) -> Iterator[str]:
    is_plane = mesh.dim == 2 and not is_structure and not mesh.points[:, 2].any()
    # A solver would take facets for further elements that lack a section, so they are written as surfaces.
    owner, face = np.full((2, mesh.count), -1) if is_structure else _faces(mesh)
    written = owner < 0
    # CalculiX reads no more than 20 characters of a number.
    yield "*NODE\n" + formatted("%d, %.14g, %.14g, %.14g\n", np.arange(1, len(mesh.points) + 1), mesh.points)
    for element, places, nodes in mesh.blocks():
        if element != "vertex" and (kept := written[places]).any():
            kind = "B31" if is_structure and element == "line" else _kind(element, is_plane)
            yield f"*ELEMENT, TYPE={kind}\n"
            row = ",\n".join(", ".join(["%d"] * count) for count in _line_lengths(1 + nodes.shape[1]))
            yield formatted(row + "\n", places[kept] + 1, ORDER.to_file(element, nodes[kept]) + 1)
    for group, name in mesh.names('",=', 80, ignore_case=True).items():
        quoted = name if re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII) else f'"{name}"'
        if group in mesh.node_sets:
            yield f"*NSET, NSET={quoted}\n{_listing(mesh.node_sets[group] + 1)}"
        places = mesh.element_sets.get(group, np.zeros(0, int))
        if len(elements := places[written[places]]):
            yield f"*ELSET, ELSET={quoted}\n{_listing(elements + 1)}"
        if len(facets := places[~written[places]]):
            letter = "S" if is_plane or mesh.dim == 3 else "E"
            yield f"*SURFACE, NAME={quoted}, TYPE=ELEMENT\n"
            yield formatted(f"%d, {letter}%d\n", owner[facets] + 1, face[facets])


def _kind(element: str, is_plane: bool) -> str:
    size = size_of(element)
    match ELEMENTS[element].dim:
        case 3:
            return f"C3D{size}"
        case 2:
            return f"CPS{size}" if is_plane else {3: "S3", 4: "S4", 6: "STRI65", 8: "S8R"}[size]
    return f"T2D{size}" if is_plane else f"T3D{size}"


def _faces(mesh: Catalogue) -> tuple[Ints, Ints]:
    """For each element that is a facet of a cell, that cell's place and the number of the face. Else -1."""
    owner, face = np.full((2, mesh.count), -1)
    blocks = mesh.blocks()
    places_of = {element: places for element, places, _ in blocks}
    for element, cells, nodes in blocks:
        if ELEMENTS[element].dim == mesh.dim > 1:
            for number, (side, columns) in enumerate(numbered_sides(element), 1):
                if side.name in places_of:
                    facets = mesh.elements[side.name]
                    match = first_alike(np.concatenate([facets, nodes[:, columns]]))[len(facets) :]
                    hit = match < len(facets)
                    found = places_of[side.name][match[hit]]
                    owner[found], face[found] = cells[hit], number
    return owner, face


def _line_lengths(count: int) -> list[int]:
    return [min(_PER_LINE, count - start) for start in range(0, count, _PER_LINE)]


def _listing(labels: Ints) -> str:
    return "".join(", ".join(["%d"] * count) + "\n" for count in _line_lengths(len(labels))) % tuple(labels.tolist())
