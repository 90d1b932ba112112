"""Reading MED, the HDF5 format of Salome and Code_Aster."""

import io
from typing import Any

import h5py
import numpy as np

from fegui.arrays import Ints, in_3d
from fegui.errors import InputError
from fegui.files.meshes import med_types
from fegui.files.meshes.draft import Draft, listed
from fegui.files.meshes.node_order import size_of
from fegui.files.meshes.scanning import Numbers, places_by_value, whole
from fegui.files.text import decode

_Group = Any  # a group of an HDF5 file
_BEST_COMPRESSION = 1100


def read(content: bytes) -> Draft:
    if b"\x89HDF\r\n\x1a\n" not in content[:4104]:
        raise InputError("it is not an HDF5 file, as a MED file is.")
    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            return _read_file(file)
    except (OSError, RuntimeError, TypeError, AttributeError) as error:
        raise InputError(f"it is truncated or damaged ({error}).") from error


def _read_file(file: _Group) -> Draft:
    draft = Draft()
    root = _children(file)
    meshes = {name: mesh for name, mesh in _children(root.get("ENS_MAA")).items() if not mesh.attrs.get("TYP", 0)}
    if not meshes:
        raise InputError("it holds no unstructured MED mesh.")
    name = max(meshes, key=lambda name: _coordinates(meshes[name]).size)
    if others := [other for other in _children(root["ENS_MAA"]) if other != name]:
        draft.skipped.append(f"Only the largest mesh, {name}, was read, and not {listed(others)}.")
    if _children(root.get("CHA")):
        draft.skipped.append("Result fields were not read.")
    mesh = meshes[name]
    step = _first_step(mesh)
    # Before version 3, the families were kept with the mesh.
    families = _children(_children(mesh).get("FAS") or _children(root.get("FAS")).get(name))
    dim = int(mesh.attrs["ESP" if "ESP" in mesh.attrs else "DIM"])
    points = in_3d(_values(_coordinates(mesh)).reshape(dim, -1).T)
    # Cells name their nodes by position, whatever optional numbers the nodes have.
    labels = np.arange(1, len(points) + 1)
    draft.add_nodes(labels, points)
    cell_groups = _group_names(families.get("ELEME"))
    for code, cells in _children(step.get("MAI")).items():
        _read_cells(code, _children(cells), cell_groups, draft)
    _add_groups(_children(step["NOE"]), _group_names(families.get("NOEUD")), "vertex", labels[:, None], draft)
    return draft


def _read_cells(code: str, arrays: dict[str, Any], groups: dict[int, list[str]], draft: Draft) -> None:
    if code not in med_types.TYPES:
        kind, dim = med_types.UNSUPPORTED.get(code, (code, 0))
        counted = arrays.get("FAM", arrays.get("NOD"))
        draft.add_unsupported(kind, dim, 1 if counted is None else int(counted.attrs.get("NBR", 1)))
    elif "NOD" not in arrays:
        raise InputError("its cells are given by their faces. Save it with nodal connectivity.")
    else:
        element = med_types.TYPES[code]
        nodes = med_types.from_file(element, whole(_values(arrays["NOD"])).reshape(size_of(element), -1).T)
        draft.add_elements(element, nodes)
        _add_groups(arrays, groups, element, nodes, draft)


def _add_groups(arrays: dict[str, Any], groups: dict[int, list[str]], element: str, nodes: Ints, draft: Draft) -> None:
    if "FAM" in arrays:
        for family, places in places_by_value(_values(arrays["FAM"]).reshape(len(nodes))):
            for name in groups.get(family, ()):
                draft.add_to_group(name, element, nodes[places])


def _group_names(families: _Group | None) -> dict[int, list[str]]:
    """Every node and cell is in one family, and a family is in any number of groups."""
    names = {}
    for family in _children(families).values():
        if (stored := _children(_children(family).get("GRO")).get("NOM")) is not None:
            values = _values(stored)
            length = values.itemsize if values.itemsize > 1 and values.size > 1 else med_types.NAME_LENGTH
            raw = values.tobytes()
            padded = (raw[start : start + length] for start in range(0, len(raw), length))
            texts = (decode(name.partition(b"\0")[0]).strip() for name in padded)
            names[int(family.attrs["NUM"])] = [text for text in texts if text]
    return names


def _first_step(mesh: _Group) -> dict[str, Any]:
    """The nodes and cells. Since version 3 they are kept for each time step."""
    for step in (mesh, *_children(mesh).values()):
        if "NOE" in (children := _children(step)):
            return children
    raise InputError("it has a mesh without nodes.")


def _coordinates(mesh: _Group) -> Any:
    return _children(_first_step(mesh)["NOE"])["COO"]


def _children(group: _Group | None) -> dict[str, Any]:
    """What a group itself holds. Links are not followed, as they can lead to other files."""
    if not isinstance(group, h5py.Group):
        return {}
    own = (name for name in group.id if group.id.links.get_info(name).type == h5py.h5l.TYPE_HARD)
    return {decode(name): group[name] for name in own}


def _values(dataset: Any) -> Numbers:
    if dataset.external or dataset.is_virtual:
        raise InputError("it keeps its data in other files.")
    if dataset.nbytes > _BEST_COMPRESSION * min(dataset.id.get_storage_size(), dataset.file.id.get_filesize()):
        raise InputError("it declares more data than it holds. The file is damaged.")
    return np.asarray(dataset[()])
