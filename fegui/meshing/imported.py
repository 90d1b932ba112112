"""Meshes from files, made ready to solve on."""

from pathlib import PurePath

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError, Problem, blame
from fegui.fem import orders, topology
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block, Blocks, Mesh, merged, nodes_of, numbered, of_dim
from fegui.files.meshes.contents import Connectivity, MeshFile
from fegui.files.meshes.reading import read_mesh
from fegui.meshing.finishing import turned_outward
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
    if loose := sum(len(block) for block in _blocks(contents.elements) if block.element.dim) - sum(
        len(block) for block in topology.attach(cells, _lower(contents, model.dim)) + cells
    ):
        notes.append(f"{loose} line or surface elements lie on no cell, and were left out.")
    groups = {group: _group(cells, _blocks(members)) for group, members in contents.groups.items()}
    points, cells, changed = _with_order(model, points, cells)
    if changed:
        groups = {group: _carried_over(cells, members) for group, members in groups.items()}
    blocks, entities = find_entities(feature.name, points, cells, groups)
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
    used = contents.points[nodes_of(cells)]
    if dim == 2 and np.ptp(used[:, 2]) > 1e-6 * np.ptp(used, axis=0).max():
        raise InputError(f"{name} is a surface that is not parallel to the xy plane. Only flat and solid meshes solve.")
    if dim != model.dim:
        kind, space = ("solid", '"3d"') if dim == 3 else ("flat", '"plane" or "axisymmetric"')
        raise InputError(f"{name} has {kind} cells, so the model's space must be {space}.")
    return contents.points[:, :dim], cells


def _with_order(model: Model, points: Floats, cells: Blocks) -> tuple[Floats, Blocks, bool]:
    present, wanted = {block.element.order for block in cells}, model.mesh.order
    if wanted is None and len(present) > 1:
        message = "The mesh mixes first- and second-order cells, which do not fit together. Choose one order."
        raise InputError(Problem(message, ("mesh", "order")))
    if wanted is None or present == {wanted}:
        return points, cells, False
    cells = numbered(orders.to_first_order(cells))
    return (points, cells, True) if wanted == 1 else (*orders.to_second_order(points, cells), True)


def _carried_over(cells: Blocks, members: Blocks) -> Blocks:
    """A group's elements in cells that have the same corners, but another order."""
    return topology.attach(cells, (block for block in members if block.element.dim)) + topology.vertices(
        cells, nodes_of(of_dim(members, 0))
    )


def _group(cells: Blocks, members: Blocks) -> Blocks:
    """A set of nodes that is exactly some faces or edges becomes them, so that it can take any load."""
    found = topology.distinct(_carried_over(cells, members))
    nodes = nodes_of(of_dim(found, 0))
    others = tuple(block for block in found if block.element.dim)
    if not nodes.size or np.array_equal(nodes, nodes_of(others)):
        return others
    touched = merged(block[np.isin(block.nodes, nodes).any(axis=1)] for block in cells)
    candidates = topology.boundary(touched)
    while candidates and candidates[0].element.dim:
        within = merged(block[np.isin(block.nodes, nodes).all(axis=1)] for block in candidates)
        if np.array_equal(nodes, nodes_of(within)):
            return topology.distinct(others + within)
        candidates = topology.sides(candidates, candidates[0].element.dim - 1)
    return found
