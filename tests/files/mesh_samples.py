"""Meshes made by Gmsh and VTK themselves, and checks of a mesh against its geometry."""

from contextlib import contextmanager

import gmsh
import numpy as np
import pytest

from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.reading import read_mesh

SKEW = np.array([[2.0, 0.25, 0.0], [0.5, 3.0, 0.25], [0.25, 0.0, 1.5]])
GMSH_TYPES = {
    "line": 1,
    "line3": 8,
    "triangle": 2,
    "triangle6": 9,
    "quad": 3,
    "quad8": 16,
    "quad9": 10,
    "tetra": 4,
    "tetra10": 11,
    "wedge": 6,
    "wedge15": 18,
    "wedge18": 13,
    "hexahedron": 5,
    "hexahedron20": 17,
    "hexahedron27": 12,
    "pyramid": 7,
    "pyramid13": 19,
}


@contextmanager
def gmsh_session(options=None):
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    try:
        for key, value in {"General.Terminal": 0, **(options or {})}.items():
            gmsh.option.setNumber(key, value)
        yield gmsh.model
    finally:
        gmsh.finalize()


def saved_by_gmsh(path):
    gmsh.write(str(path))
    return path.read_bytes()


def add_reference_cell(model, code):
    """One skewed element whose nodes lie where Gmsh's own table puts them."""
    _, dim, _, count, local, _ = model.mesh.getElementProperties(code)
    entity = model.addDiscreteEntity(dim)
    tags = model.mesh.getMaxNodeTag() + 1 + np.arange(count)
    model.mesh.addNodes(dim, entity, tags, (np.reshape(local, (count, -1)) @ SKEW[:dim]).ravel())
    model.mesh.addElementsByType(entity, code, [], tags)


def add_block(model, order=1):
    """A 1 × 2 × 3 block of tetrahedra with overlapping groups of every dimension."""
    model.occ.addBox(0, 0, 0, 1, 2, 3)
    model.occ.synchronize()
    model.addPhysicalGroup(3, [1], name="body")
    model.addPhysicalGroup(2, [5], name="base")
    model.addPhysicalGroup(2, [5, 6], name="ends")
    model.addPhysicalGroup(1, [1], name="edge")
    model.addPhysicalGroup(0, [1], name="corner")
    model.mesh.setSize(model.getEntities(0), 2)
    model.mesh.generate(3)
    model.mesh.setOrder(order)


BLOCK_GROUPS = {"body": 6, "base": 2, "ends": 4, "edge": 3, "corner": 1}


def gmsh_block(path, order=1, options=None):
    with gmsh_session(options) as model:
        add_block(model, order)
        return saved_by_gmsh(path)


def one_cell(name):
    element = ELEMENTS[name]
    return MeshFile(element.nodes @ SKEW[: element.dim], {name: np.arange(len(element.nodes))[None]})


def measure(mesh, connectivity):
    """Length, area or signed volume; for vertices, their number."""
    total = 0.0
    for name, nodes in connectivity.items():
        element = ELEMENTS[name]
        if not element.dim:
            total += len(nodes)
            continue
        jacobians = np.einsum("qnd,cnx->cqdx", element.gradients(element.rule.points), mesh.points[nodes])
        squares = np.linalg.det(jacobians @ jacobians.swapaxes(2, 3))
        total += ((np.linalg.det(jacobians) if element.dim == 3 else np.sqrt(squares)) @ element.rule.weights).sum()
    return total


def group_measures(mesh):
    return {name: pytest.approx(measure(mesh, group), rel=1e-5) for name, group in mesh.groups.items()}


def assert_in_our_order(mesh):
    """Straight-sided cells only: every node lies amid its corners, and solids are the right way out everywhere."""
    for name, nodes in mesh.elements.items():
        element, points = ELEMENTS[name], mesh.points[nodes]
        for node, corners in enumerate(element.node_corners):
            assert points[:, node] == pytest.approx(points[:, list(corners)].mean(axis=1), abs=1e-5), (name, node)
        if element.dim == 3:
            jacobians = np.einsum("qnd,cnx->cqdx", element.gradients(element.rule.points), points)
            assert (np.linalg.det(jacobians) > 0).all(), name


def refusal(content, name):
    with pytest.raises(InputError) as caught:
        read_mesh(content.encode() if isinstance(content, str) else content, name)
    assert name in str(caught.value)
    return str(caught.value)
