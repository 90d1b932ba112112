"""Every element in every format, against the node tables of Gmsh and VTK."""

from itertools import product

import gmsh
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkGenericCell, vtkUnstructuredGrid
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader, vtkUnstructuredGridWriter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.reading import read_mesh
from fegui.files.meshes.writing import SUFFIXES, write_mesh
from tests.files.mesh_samples import (
    GMSH_TYPES,
    SKEW,
    add_reference_cell,
    assert_in_our_order,
    gmsh_session,
    measure,
    one_cell,
    saved_by_gmsh,
)

SERENDIPITY = {"quad9": "quad8", "wedge18": "wedge15", "hexahedron27": "hexahedron20"}
WRITTEN_BY_GMSH = {
    "4.1 text": (".msh", {}),
    "4.1 binary": (".msh", {"Mesh.Binary": 1}),
    "4.0 text": (".msh", {"Mesh.MshFileVersion": 4.0}),
    "2.2 text": (".msh", {"Mesh.MshFileVersion": 2.2}),
    "2.2 binary": (".msh", {"Mesh.MshFileVersion": 2.2, "Mesh.Binary": 1}),
    "inp": (".inp", {}),
    "bdf free": (".bdf", {"Mesh.BdfFieldFormat": 0}),
    "bdf small": (".bdf", {"Mesh.BdfFieldFormat": 1}),
    "bdf large": (".bdf", {"Mesh.BdfFieldFormat": 2}),
    "med": (".med", {}),
    "vtk text": (".vtk", {}),
    "vtk binary": (".vtk", {"Mesh.Binary": 1}),
}
IN_GMSH_OWN_ORDER = {".inp": ["wedge18"], ".bdf": ["wedge18", "hexahedron27", "pyramid13"], ".vtk": ["pyramid13"]}


@pytest.mark.parametrize("name", GMSH_TYPES)
@pytest.mark.parametrize("variant", WRITTEN_BY_GMSH)
def test_cells_written_by_gmsh(variant, name, tmp_path):
    suffix, options = WRITTEN_BY_GMSH[variant]
    with gmsh_session(options) as model:
        add_reference_cell(model, GMSH_TYPES[name])
        mesh = read_mesh(saved_by_gmsh(tmp_path / f"cell{suffix}"), f"cell{suffix}")
    assert list(mesh.elements) == ["line" if (suffix, name) == (".bdf", "line3") else name]
    assert_in_our_order(mesh)
    # Sorting by place must not cover up for a wrong table.
    assert ("sorted by place" in " ".join(mesh.skipped)) == (name in IN_GMSH_OWN_ORDER.get(suffix, ()))


# Gmsh's reader of VTK files lacks these or does not reorder their nodes; VTK itself vouches for them below.
MISREAD_BY_GMSH = {(".vtk", name) for name in ("wedge15", "wedge18", "hexahedron20", "hexahedron27", "pyramid13")}


@pytest.mark.parametrize(
    ("suffix", "name"), sorted(set(product([".msh", ".bdf", ".med", ".vtk"], GMSH_TYPES)) - MISREAD_BY_GMSH)
)
def test_gmsh_reads_our_cells(suffix, name, tmp_path):
    path = tmp_path / f"cell{suffix}"
    write_mesh(path, one_cell(name))
    expected = SERENDIPITY.get(name, name) if suffix == ".bdf" else name
    if suffix == ".bdf":
        # Gmsh takes only the corners of these two cards.
        expected = {"line3": "line", "pyramid13": "pyramid"}.get(name, expected)
    with gmsh_session() as model:
        gmsh.open(str(path))
        assert list(model.mesh.getElementTypes()) == [GMSH_TYPES[expected]]
        _, dim, _, count, local, _ = model.mesh.getElementProperties(GMSH_TYPES[expected])
        points = [model.mesh.getNode(tag)[0] for tag in model.mesh.getElementsByType(GMSH_TYPES[expected])[1]]
    assert_affine_image(np.reshape(local, (count, dim)), points)


def assert_affine_image(reference, points):
    basis = np.column_stack([reference, np.ones(len(reference))])
    mapping = np.linalg.lstsq(basis, points)[0]
    assert basis @ mapping == pytest.approx(np.array(points), abs=1e-8)
    assert reference.shape[1] < 3 or np.linalg.det(mapping[:3]) > 0


def vtk_reference(code):
    cell = vtkGenericCell()
    cell.SetCellType(code)
    return np.reshape(cell.GetParametricCoords(), (-1, 3))[:, : cell.GetCellDimension()]


def vtk_geometry(name, code):
    # VTK's pyramids are collapsed cubes, whose parametric coordinates are not their shape.
    return ELEMENTS[name].nodes if name.startswith("pyramid") else vtk_reference(code)


@pytest.mark.parametrize(
    ("name", "code"), [*((name, ELEMENTS[name].vtk_type) for name in GMSH_TYPES), ("quad", 8), ("hexahedron", 11)]
)
@pytest.mark.parametrize(
    ("suffix", "kind"), [(".vtk", vtkUnstructuredGridWriter), (".vtu", vtkXMLUnstructuredGridWriter)]
)
def test_cells_written_by_vtk(suffix, kind, name, code, tmp_path):
    grid, points, reference = vtkUnstructuredGrid(), vtkPoints(), vtk_geometry(name, code)
    for point in reference @ SKEW[: reference.shape[1]]:
        points.InsertNextPoint(point)
    grid.SetPoints(points)
    grid.InsertNextCell(code, len(reference), range(len(reference)))
    path, writer = tmp_path / f"cell{suffix}", kind()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    mesh = read_mesh(path.read_bytes(), path.name)
    assert (list(mesh.elements), mesh.skipped) == ([name], ())
    assert_affine_image(ELEMENTS[name].nodes, mesh.points[mesh.elements[name][0]])


@pytest.mark.parametrize("name", GMSH_TYPES)
@pytest.mark.parametrize(
    ("suffix", "kind"), [(".vtk", vtkUnstructuredGridReader), (".vtu", vtkXMLUnstructuredGridReader)]
)
def test_vtk_reads_our_cells(suffix, kind, name, tmp_path):
    path, reader = tmp_path / f"cell{suffix}", kind()
    write_mesh(path, one_cell(name))
    reader.SetFileName(str(path))
    reader.Update()
    cell = reader.GetOutput().GetCell(0)
    assert_affine_image(vtk_geometry(name, cell.GetCellType()), vtk_to_numpy(cell.GetPoints().GetData()))


@pytest.mark.parametrize("name", GMSH_TYPES)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_cells_come_back(suffix, name, tmp_path):
    path, cell = tmp_path / f"cell{suffix}", one_cell(name)
    write_mesh(path, cell)
    mesh = read_mesh(path.read_bytes(), path.name)
    assert list(mesh.elements) == [SERENDIPITY.get(name, name) if suffix in (".inp", ".bdf") else name]
    assert mesh.skipped == ()
    assert_in_our_order(mesh)
    assert measure(mesh, mesh.elements) == pytest.approx(measure(cell, cell.elements))


@pytest.mark.parametrize("name", ["wedge", "wedge15", "wedge18"])
def test_wedges_of_the_other_hand_are_turned(name, tmp_path):
    """VTK long described its wedge with the first triangle facing outward, and many programs write it so."""
    cell = one_cell(name)
    other_hand = {name: cell.elements[name][:, ELEMENTS[name].mirrored]}
    write_mesh(tmp_path / "wedge.vtu", MeshFile(cell.points, other_hand, {"all": other_hand}))
    mesh = read_mesh((tmp_path / "wedge.vtu").read_bytes(), "wedge.vtu")
    assert_in_our_order(mesh)
    assert (mesh.groups["all"][name] == mesh.elements[name]).all()


def test_a_tangled_mesh_stays_tangled(tmp_path):
    points = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [1, 1, 1.0]])
    cells = np.array([[0, 1, 2, 3], [0, 1, 2, 4], [1, 2, 3, 5]])
    write_mesh(tmp_path / "tangled.msh", MeshFile(points, {"tetra": cells}))
    assert (read_mesh((tmp_path / "tangled.msh").read_bytes(), "tangled.msh").elements["tetra"] == cells).all()


def test_a_misplaced_mid_side_node_is_not_taken_for_another_order(tmp_path):
    cell = one_cell("triangle6")
    cell.points[3] = cell.points[4] + 0.01
    write_mesh(tmp_path / "folded.msh", cell)
    mesh = read_mesh((tmp_path / "folded.msh").read_bytes(), "folded.msh")
    assert (mesh.elements["triangle6"].tolist(), mesh.skipped) == ([[0, 1, 2, 3, 4, 5]], ())
