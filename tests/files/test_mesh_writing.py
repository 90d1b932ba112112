import gmsh
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from fegui.errors import InputError
from fegui.files.meshes.contents import MeshFile
from fegui.files.meshes.reading import read_mesh
from fegui.files.meshes.writing import SUFFIXES, write_mesh
from tests.files.mesh_samples import BLOCK_GROUPS, assert_in_our_order, gmsh_block, gmsh_session, group_measures


@pytest.fixture(scope="module")
def block(tmp_path_factory):
    """The groups' faces, edges and points are not among its elements."""
    mesh = read_mesh(gmsh_block(tmp_path_factory.mktemp("block") / "block.msh", 2), "block.msh")
    return MeshFile(mesh.points, {"tetra10": mesh.elements["tetra10"]}, mesh.groups)


def sheet(groups, height=0.0):
    points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [3, 0, 0], [9, 9, 0.0]]) + np.array([0, 0, height])
    return MeshFile(points, {"quad": np.array([[0, 1, 2, 3]]), "triangle": np.array([[1, 4, 2]])}, groups)


def round_trip(mesh, path):
    write_mesh(path, mesh)
    back = read_mesh(path.read_bytes(), path.name)
    assert back.skipped == ()
    assert back.points == pytest.approx(mesh.points, rel=1e-9)
    return back, {name: size for name, size in group_measures(back).items() if not name.startswith("property ")}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_groups_come_back(suffix, block, tmp_path):
    back, groups = round_trip(block, tmp_path / f"blöck{suffix.upper()}")
    assert groups == BLOCK_GROUPS
    assert len(back.elements["tetra10"]) == len(block.elements["tetra10"])
    assert_in_our_order(back)


@pytest.mark.parametrize("height", [0, 1], ids=["plane", "shell"])
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_groups_of_several_dimensions_with_awkward_names(suffix, height, tmp_path):
    mixed = {"triangle": np.array([[1, 4, 2]]), "line": np.array([[3, 0], [0, 2]]), "vertex": np.array([[0], [5]])}
    groups = {"Träger <1> & 50%": mixed, "empty": {"line": np.zeros((0, 2), int)}}
    _, found = round_trip(sheet(groups, height), tmp_path / f"sheet{suffix}")
    assert found == {"Träger <1> & 50%": 1 + 1 + 2**0.5 + 2}


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_names_that_a_format_cannot_hold_stay_distinct(suffix, tmp_path):
    names = ["top", "TOP", 'a"b', "a_b", "a\nb", "é" * 200 + "1", "é" * 200 + "2"]
    _, found = round_trip(sheet({name: {"vertex": np.array([[0]])} for name in names}), tmp_path / f"sheet{suffix}")
    assert len(found) == len(names)


@pytest.mark.parametrize("suffix", [".msh", ".med"])
def test_gmsh_finds_the_groups(suffix, block, tmp_path):
    write_mesh(tmp_path / f"block{suffix}", block)
    found = {}
    with gmsh_session() as model:
        gmsh.open(str(tmp_path / f"block{suffix}"))
        for dim, tag in model.getPhysicalGroups():
            if dim:
                tags = [
                    model.mesh.getElements(dim, entity)[1][0] for entity in model.getEntitiesForPhysicalGroup(dim, tag)
                ]
                size = model.mesh.getElementQualities(np.concatenate(tags), "volume").sum()
                found[model.getPhysicalName(dim, tag).strip()] = pytest.approx(size)
    assert found == {name: size for name, size in BLOCK_GROUPS.items() if name != "corner"}


@pytest.mark.parametrize(
    ("suffix", "kind"), [(".vtk", vtkUnstructuredGridReader), (".vtu", vtkXMLUnstructuredGridReader)]
)
def test_vtk_finds_the_groups(suffix, kind, block, tmp_path):
    write_mesh(tmp_path / f"block{suffix}", block)
    reader = kind(file_name=str(tmp_path / f"block{suffix}"))
    reader.Update()
    grid = reader.GetOutput()
    assert vtk_to_numpy(grid.GetCellData().GetArray("group:ends")).sum() == len(block.groups["ends"]["triangle6"])
    assert vtk_to_numpy(grid.GetPointData().GetArray("group:corner")).sum() == 1


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_meshio_reads_the_cells(suffix, block, tmp_path):
    cells = {"tetra": block.elements["tetra10"][:, :4]}
    write_mesh(tmp_path / f"block{suffix}", MeshFile(block.points, cells, {"body": cells}))
    theirs = meshio.read(tmp_path / f"block{suffix}")
    corners = theirs.points[theirs.cells_dict["tetra"]]
    assert np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum() / 6 == pytest.approx(6)


def test_a_refusal_leaves_the_earlier_file(block, tmp_path):
    path = tmp_path / "kept.msh"
    path.write_text("earlier")
    with pytest.raises(InputError, match="no cells"):
        write_mesh(path, MeshFile(block.points, {}))
    with pytest.raises(InputError, match=r"\.vtu"):
        write_mesh(tmp_path / "block.stl", block)
    with pytest.raises(InputError, match="Could not write"):
        write_mesh(tmp_path / "absent" / "block.med", block)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.msh", "earlier")]
