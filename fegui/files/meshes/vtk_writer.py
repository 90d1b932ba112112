"""Writing a legacy VTK file, in binary and in the old layout of cells, which most programs read."""

from collections.abc import Iterator
from urllib.parse import quote

import numpy as np

from fegui.arrays import Ints, join
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.catalogue import Catalogue, catalogue
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.scanning import Numbers
from fegui.files.meshes.vtk_grid import GROUP_PREFIX


def encode(mesh: MeshFile) -> bytes:
    return b"\n".join(part.encode() if isinstance(part, str) else part for part in _parts(catalogue(mesh))) + b"\n"


def cell_types(mesh: Catalogue) -> Ints:
    return join([np.full(len(nodes), ELEMENTS[element].vtk_type) for element, nodes in mesh.elements.items()])


def masks(sets: dict[str, Ints], count: int, names: dict[str, str]) -> Iterator[tuple[str, Numbers]]:
    for group, places in sets.items():
        mask = np.zeros(count, np.uint8)
        mask[places] = 1
        yield GROUP_PREFIX + names[group], mask


def _parts(mesh: Catalogue) -> Iterator[str | bytes]:
    yield "# vtk DataFile Version 4.2\nmesh\nBINARY\nDATASET UNSTRUCTURED_GRID"
    yield f"POINTS {len(mesh.points)} double"
    yield mesh.points.astype(">f8").tobytes()
    cells = join([np.insert(nodes, 0, nodes.shape[1], axis=1) for nodes in mesh.elements.values()])
    yield f"CELLS {mesh.count} {len(cells)}"
    yield cells.astype(">i4").tobytes()
    yield f"CELL_TYPES {mesh.count}"
    yield cell_types(mesh).astype(">i4").tobytes()
    # VTK reads words of up to 255 characters, and each byte of a name may take three.
    names = mesh.names("", 80)
    for section, sets, count in (("CELL", mesh.element_sets, mesh.count), ("POINT", mesh.node_sets, len(mesh.points))):
        if sets:
            yield f"{section}_DATA {count}\nFIELD groups {len(sets)}"
            for name, mask in masks(sets, count, names):
                yield f"{quote(name, safe=':')} 1 {count} unsigned_char"
                yield mask.tobytes()
