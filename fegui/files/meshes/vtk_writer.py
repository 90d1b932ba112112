"""Writing a legacy VTK file, as text and in the old layout of cells: Gmsh reads no other."""

from collections.abc import Iterator
from urllib.parse import quote

import numpy as np

from fegui.arrays import Ints, join
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.catalogue import Catalogue, catalogue, formatted
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.scanning import Numbers
from fegui.files.meshes.vtk_grid import GROUP_PREFIX


def encode(mesh: MeshFile) -> bytes:
    return "".join(_parts(catalogue(mesh))).encode()


def cell_types(mesh: Catalogue) -> Ints:
    return join([np.full(len(nodes), ELEMENTS[element].vtk_type) for element, nodes in mesh.elements.items()])


def masks(sets: dict[str, Ints], count: int, names: dict[str, str]) -> Iterator[tuple[str, Numbers]]:
    for group, places in sets.items():
        mask = np.zeros(count, np.uint8)
        mask[places] = 1
        yield GROUP_PREFIX + names[group], mask


def _parts(mesh: Catalogue) -> Iterator[str]:
    yield "# vtk DataFile Version 4.2\nmesh\nASCII\nDATASET UNSTRUCTURED_GRID\n"
    yield f"POINTS {len(mesh.points)} double\n" + formatted("%r %r %r\n", mesh.points)
    yield f"CELLS {mesh.count} {mesh.count + sum(nodes.size for nodes in mesh.elements.values())}\n"
    for nodes in mesh.elements.values():
        yield formatted(f"{nodes.shape[1]}{' %d' * nodes.shape[1]}\n", nodes)
    yield f"CELL_TYPES {mesh.count}\n" + formatted("%d\n", cell_types(mesh))
    # VTK reads words of up to 255 characters, and each byte of a name may take three.
    names = mesh.names("", 80)
    for section, sets, count in (("CELL", mesh.element_sets, mesh.count), ("POINT", mesh.node_sets, len(mesh.points))):
        if sets:
            yield f"{section}_DATA {count}\nFIELD groups {len(sets)}\n"
            for name, mask in masks(sets, count, names):
                yield f"{quote(name, safe=':')} 1 {count} unsigned_char\n" + formatted("%d\n", mask)
