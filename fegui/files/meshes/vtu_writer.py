"""Writing VTK's XML format for unstructured grids, packed with zlib."""

import zlib
from base64 import b64encode
from collections.abc import Iterator
from xml.sax.saxutils import quoteattr

import numpy as np

from fegui.arrays import join
from fegui.files.meshes.catalogue import Catalogue, catalogue
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.scanning import Numbers
from fegui.files.meshes.vtk_writer import cell_types, masks

_TYPES = {"UInt8": "u1", "Int64": "<i8", "Float64": "<f8"}
_BLOCK = 1 << 20


def encode(mesh: MeshFile) -> bytes:
    return "\n".join(_lines(catalogue(mesh))).encode()


def _lines(mesh: Catalogue) -> Iterator[str]:
    sizes = join([np.full(len(nodes), nodes.shape[1]) for nodes in mesh.elements.values()])
    names = mesh.names("", 240)
    yield '<?xml version="1.0"?>'
    yield '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">'
    yield f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(mesh.points)}" NumberOfCells="{mesh.count}">'
    yield f"<Points>\n{_array('Points', 'Float64', mesh.points)}\n</Points>\n<Cells>"
    yield _array("connectivity", "Int64", join(list(mesh.elements.values())))
    yield _array("offsets", "Int64", np.cumsum(sizes))
    yield _array("types", "UInt8", cell_types(mesh))
    yield "</Cells>"
    for section, sets, count in (("Cell", mesh.element_sets, mesh.count), ("Point", mesh.node_sets, len(mesh.points))):
        yield f"<{section}Data>"
        yield from (_array(name, "UInt8", mask) for name, mask in masks(sets, count, names))
        yield f"</{section}Data>"
    yield "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"


def _array(name: str, kind: str, values: Numbers) -> str:
    data = values.astype(_TYPES[kind]).tobytes()
    blocks = [zlib.compress(data[start : start + _BLOCK], 1) for start in range(0, len(data), _BLOCK)]
    header = np.array([len(blocks), _BLOCK, (len(data) - 1) % _BLOCK + 1, *map(len, blocks)], "<u4")
    text = (b64encode(header.tobytes()) + b64encode(b"".join(blocks))).decode()
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    return f'<DataArray type="{kind}" Name={quoteattr(name)}{components} format="binary">\n{text}\n</DataArray>'
