"""VTK's XML format for unstructured grids, packed with zlib."""

import zlib
from base64 import b64encode
from collections.abc import Iterable, Sequence
from xml.sax.saxutils import quoteattr

import numpy as np

from fegui.arrays import Floats, Ints, join

Arrays = Iterable[tuple[str, np.ndarray]]

_TYPES = {"b": ("UInt8", "u1"), "u": ("UInt8", "u1"), "i": ("Int64", "<i8"), "f": ("Float64", "<f8")}
_BLOCK = 1 << 20


def encode_grid(points: Floats, cells: Sequence[tuple[int, Ints]], on_points: Arrays, on_cells: Arrays) -> bytes:
    """`cells` are blocks of one VTK type each, with their nodes."""
    sizes = join([np.full(len(nodes), nodes.shape[1]) for _, nodes in cells])
    lines = [
        '<?xml version="1.0"?>',
        '<VTKFile type="UnstructuredGrid" version="0.1" byte_order="LittleEndian" compressor="vtkZLibDataCompressor">',
        f'<UnstructuredGrid>\n<Piece NumberOfPoints="{len(points)}" NumberOfCells="{len(sizes)}">',
        f"<Points>\n{_array('Points', points)}\n</Points>\n<Cells>",
        _array("connectivity", join([nodes for _, nodes in cells])),
        _array("offsets", np.cumsum(sizes)),
        _array("types", join([np.full(len(nodes), kind) for kind, nodes in cells]).astype(np.uint8)),
        "</Cells>",
    ]
    for section, arrays in (("CellData", on_cells), ("PointData", on_points)):
        lines += [f"<{section}>", *(_array(name, values) for name, values in arrays), f"</{section}>"]
    return "\n".join([*lines, "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n"]).encode()


def _array(name: str, values: np.ndarray) -> str:
    kind, code = _TYPES[values.dtype.kind]
    data = values.astype(code).tobytes()
    blocks = [zlib.compress(data[start : start + _BLOCK], 1) for start in range(0, len(data), _BLOCK)]
    header = np.array([len(blocks), _BLOCK, (len(data) - 1) % _BLOCK + 1, *map(len, blocks)], "<u4")
    text = (b64encode(header.tobytes()) + b64encode(b"".join(blocks))).decode()
    components = f' NumberOfComponents="{values.shape[1]}"' if values.ndim > 1 else ""
    return f'<DataArray type="{kind}" Name={quoteattr(name)}{components} format="binary">\n{text}\n</DataArray>'
