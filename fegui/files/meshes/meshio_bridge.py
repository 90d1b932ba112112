"""Reading through meshio, which prints, exits, and trusts the counts in a file."""

import io
import tempfile
import warnings
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import Any

import meshio
import numpy as np

from fegui.arrays import in_3d
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.scanning import places_by_value

GroupName = Callable[[int, int], str | None]
"""The group, if any, of the elements of a dimension that have a label."""


def read_with_meshio(module: str, suffix: str, content: bytes) -> Any:
    """Any failure is a `ValueError`."""
    chatter = io.StringIO()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        path = Path(folder, f"mesh{suffix}")
        path.write_bytes(content)
        warnings.simplefilter("ignore")
        try:
            with redirect_stdout(chatter), redirect_stderr(chatter):
                return getattr(meshio, module).read(str(path))
        except (Exception, SystemExit) as error:
            raise ValueError(str(error)[:100] or "meshio cannot read it") from error


def draft_of(mesh: Any, labels_key: str, group_name: GroupName) -> Draft:
    draft = Draft()
    if len(mesh.points):
        draft.add_nodes(np.arange(len(mesh.points)), in_3d(np.atleast_2d(mesh.points)))
    for block, labels in zip(mesh.cells, mesh.cell_data.get(labels_key, ()), strict=True):
        nodes = block.data.astype(np.int64)
        if block.type != "vertex":
            draft.add_elements(block.type, nodes)
        for label, among in places_by_value(np.asarray(labels)):
            if name := group_name(ELEMENTS[block.type].dim, int(label)):
                draft.add_to_group(name, block.type, nodes[among])
    return draft


def by_number(dim: int, label: int) -> str | None:
    """For labels that have no names. Each dimension counts for itself, and 0 is no label."""
    return f"{('point', 'edge', 'face', 'solid')[dim]} {label}" if label else None
