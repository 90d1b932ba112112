"""Writing MED in the layout of version 3.0, which all later versions read, unless an element needs 4.0."""

import io
from typing import Any

import h5py
import numpy as np

from fegui.arrays import Ints
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes import med_types
from fegui.files.meshes.catalogue import catalogue, families
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.scanning import Numbers

_CODES = {element: code for code, element in med_types.TYPES.items()}
_NO_TIME_STEP = "-0000000000000000001" * 2
_ENTITY = {"CGT": 1, "CGS": 1, "PFL": "MED_NO_PROFILE_INTERNAL"}


def encode(mesh: MeshFile) -> bytes:
    arranged = catalogue(mesh)
    names = arranged.names("", med_types.NAME_LENGTH)
    node_family, node_groups = families(arranged.node_sets, len(arranged.points))
    cell_family, cell_groups = families(arranged.element_sets, arranged.count)
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as file:
        _group(file, "INFOS_GENERALES", MAJ=4 if "wedge18" in arranged.elements else 3, MIN=0, REL=0)
        header = _group(file, "ENS_MAA/mesh", DIM=arranged.dim, ESP=3, REP=0, TYP=0, SRT=0, NXT=-1, NXI=-1)
        _describe(header, DES="", UNT="", NOM=f"{'X':16}{'Y':16}{'Z':16}", UNI=" " * 48)
        step = _group(header, _NO_TIME_STEP, CGT=1, NDT=-1, NOR=-1, PDT=0.0, NXT=-1, NXI=-1, PVT=-1, PVI=-1)
        _arrays(_group(step, "NOE", **_ENTITY), COO=arranged.points, FAM=node_family)
        cells = _group(step, "MAI", CGT=1)
        for element, places, nodes in arranged.blocks():
            block = _group(cells, _CODES[element], GEO=100 * ELEMENTS[element].dim + nodes.shape[1], **_ENTITY)
            _arrays(block, NOD=med_types.to_file(element, nodes) + 1, FAM=-cell_family[places])
        all_families = _group(file, "FAS/mesh")
        _group(all_families, "FAMILLE_ZERO", NUM=0)
        # Families of nodes have positive numbers, and those of cells negative ones.
        _families(all_families, "NOEUD", node_family, node_groups, names)
        _families(all_families, "ELEME", -cell_family, cell_groups, names)
    return buffer.getvalue()


def _families(parent: Any, kind: str, numbers: Ints, groups: list[tuple[str, ...]], names: dict[str, str]) -> None:
    if not numbers.any():
        return
    folder = _group(parent, kind)
    for number in np.unique(numbers[numbers != 0]).tolist():
        padded = b"".join(names[group].encode().ljust(med_types.NAME_LENGTH) for group in groups[abs(number)])
        rows = np.frombuffer(padded, np.int8).reshape(-1, med_types.NAME_LENGTH)
        listing = _group(_group(folder, f"FAM_{number}", NUM=number), "GRO", NBR=len(rows))
        listing.create_dataset("NOM", (len(rows),), np.dtype((np.int8, med_types.NAME_LENGTH)))[...] = rows


def _group(parent: Any, name: str, **attributes: Any) -> Any:
    # The MED library walks through families in the order of their creation.
    return _describe(parent.create_group(name, track_order=name in ("NOEUD", "ELEME", "FAMILLE_ZERO")), **attributes)


def _arrays(parent: Any, **tables: Numbers) -> None:
    for name, table in tables.items():
        stored = table.ravel(order="F").astype(np.float64 if table.dtype.kind == "f" else np.int32)
        _describe(parent.create_dataset(name, data=stored), CGT=1, NBR=len(table))


def _describe(item: Any, **attributes: Any) -> Any:
    for key, value in attributes.items():
        if isinstance(value, str):
            item.attrs.create(key, np.array(value.encode(), f"S{len(value) + 1}"))
        else:
            item.attrs.create(key, value, dtype=np.int32 if isinstance(value, int) else np.float64)
    return item
