"""Meshes from files, made ready to solve on."""

from pathlib import PurePath

import numpy as np

from fegui.arrays import Floats, join
from fegui.errors import InputError, Problem, blame
from fegui.fem import orders, topology
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Blocks, Mesh, merged, numbered, of_dim
from fegui.files.meshes.contents import Connectivity, MeshFile
from fegui.files.meshes.draft import listed
from fegui.files.meshes.reading import read_mesh
from fegui.meshing.finishing import turned_outward
from fegui.meshing.groups import carried_over, groups_on, with_nodes_between
from fegui.meshing.patches import find_entities, with_entities
from fegui.model.features import ImportedMesh
from fegui.model.model import Model
from fegui.progress import Progress


def mesh_of(model: Model, feature: ImportedMesh, progress: Progress) -> Mesh:
    name = PurePath(feature.file).name
    progress(0, f"Reading {name}")
    with blame(*feature.where, "file"):
        contents = read_mesh(model.files[feature.file].content, name)
        points, cells = _cells_in_space(contents, model, name)
    progress(0.4, "Finding faces and groups")
    points = points * (feature.unit.scale if feature.unit else 1.0)
    cells, backwards = turned_outward(points, cells)
    notes = list(contents.skipped)
    if model.dim == 3 and 0 < backwards < sum(map(len, cells)):
        notes.append(f"{backwards} cells had their nodes listed inside out, and were renumbered.")
    lower = _lower(contents, model.dim)
    if loose := sum(map(len, lower)) - sum(map(len, topology.attach(cells, lower))):
        notes.append(f"{loose} line or surface elements lie on no cell, and were left out.")
    cells = _of_one_order(model, cells)
    groups = groups_on(points, cells, {group: _blocks(members) for group, members in contents.groups.items()})
    if empty := [group for group in contents.groups if group not in groups]:
        notes.append(f"These groups lie on no cell, and were left out: {listed(empty)}.")
    # Entities are found in the file's own cells, so that their names do not depend on the order chosen.
    blocks, entities = find_entities(feature.name, points, cells, groups)
    if model.mesh.order not in (None, cells[0].element.order):
        points, blocks, groups = _in_other_order(points, blocks, groups)
    groups = {group: with_entities(blocks, members) for group, members in groups.items() if members}
    return Mesh(points, blocks, entities, groups, imported=True, notes=tuple(notes)).without_unused_points()


def contents_of(mesh: Mesh, regions: dict[str, Blocks], unit: float) -> MeshFile:
    """A mesh with its regions as groups, for export in a unit of that many metres."""

    def connectivity(blocks: Blocks) -> Connectivity:
        return {block.element.name: block.nodes for block in topology.distinct(blocks)}

    groups = {**mesh.groups, **regions}
    marked = [block for members in groups.values() for block in members if 0 < block.element.dim < mesh.dim]
    points = np.pad(mesh.points / unit, ((0, 0), (0, 3 - mesh.dim)))
    return MeshFile(points, connectivity((*mesh.cells, *marked)), {n: connectivity(b) for n, b in groups.items()})


def _blocks(connectivity: Connectivity) -> Blocks:
    return merged(Block.loose(ELEMENTS[name], nodes.astype(np.int64)) for name, nodes in connectivity.items())


def _lower(contents: MeshFile, dim: int) -> list[Block]:
    return [block for block in _blocks(contents.elements) if 0 < block.element.dim < dim]


def _cells_in_space(contents: MeshFile, model: Model, name: str) -> tuple[Floats, Blocks]:
    blocks = _blocks(contents.elements)
    dim = max((block.element.dim for block in blocks), default=0)
    if dim < 2:
        raise InputError(f"{name} has no surface or solid cells.")
    cells = numbered(of_dim(blocks, dim))
    used = contents.points[join([block.corners for block in cells])]
    if dim == 2 and np.ptp(used[:, 2]) > 1e-6 * np.ptp(used, axis=0).max():
        raise InputError(f"{name} is a surface that is not parallel to the xy plane. Only flat and solid meshes solve.")
    if dim != model.dim:
        kind, space = ("solid", '"3d"') if dim == 3 else ("flat", '"plane" or "axisymmetric"')
        raise InputError(f"{name} has {kind} cells, so the model's space must be {space}.")
    return contents.points[:, :dim], cells


def _of_one_order(model: Model, cells: Blocks) -> Blocks:
    if len({block.element.order for block in cells}) == 1:
        return cells
    if model.mesh.order is None:
        message = "The mesh mixes first- and second-order cells, which do not fit together. Choose one order."
        raise InputError(Problem(message, ("mesh", "order")))
    return numbered(orders.to_first_order(cells))


def _in_other_order(
    points: Floats, blocks: Blocks, groups: dict[str, Blocks]
) -> tuple[Floats, Blocks, dict[str, Blocks]]:
    dim = points.shape[1]
    old = of_dim(blocks, dim)
    cells = numbered(orders.to_first_order(old))
    if old[0].element.order == 1:
        points, cells = orders.to_second_order(points, cells)
    marked = carried_over(cells, tuple(block for block in blocks if 0 < block.element.dim < dim))
    corners = with_entities(blocks, carried_over(cells, of_dim(blocks, 0)))
    groups = {name: carried_over(cells, members) for name, members in groups.items()}
    if old[0].element.order == 1:
        groups = {name: with_nodes_between(cells, members) for name, members in groups.items()}
    return points, cells + marked + corners, groups
