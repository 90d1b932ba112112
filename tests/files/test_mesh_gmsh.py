import subprocess
import sys

import numpy as np
import pytest

from fegui.files.meshes.reading import read_mesh
from tests.files.mesh_samples import (
    BLOCK_GROUPS,
    add_block,
    add_reference_cell,
    assert_in_our_order,
    gmsh_block,
    gmsh_session,
    group_measures,
    measure,
    refusal,
    saved_by_gmsh,
)

FORMATS = pytest.mark.parametrize(
    "options", [{"Mesh.MshFileVersion": version, "Mesh.Binary": binary} for version in (2.2, 4.1) for binary in (0, 1)]
)
SQUARE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
1
2 1 "Träger"
$EndPhysicalNames
$Nodes
5
10 0 0 0
20 1 0 0
30 1 1 0
4000000000 0 1 0
50 9 9 0
$EndNodes
$Elements
5
1 1 2 1 1 10 20
2 2 2 1 1 10 20 30
3 2 2 2 1 10 30 20
4 2 4 1 1 1 7 10 30 4000000000
5 1 0 20 30
$EndElements
"""


@FORMATS
def test_overlapping_groups_of_every_dimension(options, tmp_path):
    mesh = read_mesh(gmsh_block(tmp_path / "block.msh", 2, options), "BLOCK.MSH")
    assert group_measures(mesh) == BLOCK_GROUPS
    assert measure(mesh, {"triangle6": mesh.elements["triangle6"]}) == pytest.approx(4)
    assert mesh.skipped == ()
    assert_in_our_order(mesh)


@pytest.mark.parametrize("version", [2.2, 4.0, 4.1])
def test_parametric_coordinates_are_passed_over(version, tmp_path):
    content = gmsh_block(tmp_path / "block.msh", 2, {"Mesh.MshFileVersion": version, "Mesh.SaveParametric": 1})
    assert group_measures(read_mesh(content, "block.msh")) == BLOCK_GROUPS


@pytest.mark.parametrize("binary", [0, 1])
def test_a_partitioned_mesh_keeps_its_groups(binary, tmp_path):
    with gmsh_session({"Mesh.Binary": binary, "Mesh.PartitionCreateGhostCells": 1}) as model:
        add_block(model)
        model.mesh.partition(3)
        mesh = read_mesh(saved_by_gmsh(tmp_path / "block.msh"), "block.msh")
    assert group_measures(mesh) == BLOCK_GROUPS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_unnamed_groups_repeats_and_encodings(encoding):
    mesh = read_mesh(SQUARE.replace("\n", "\r\n").encode(encoding), "square.msh")
    assert group_measures(mesh) == {"curve 1": 1, "Träger": 1, "surface 2": 0.5}
    assert mesh.elements["triangle"].tolist() == [[0, 1, 2], [0, 2, 3]]
    assert mesh.groups["surface 2"]["triangle"].tolist() == [[0, 1, 2]]
    assert len(mesh.points) == 5


def test_a_made_up_name_avoids_a_given_one():
    mesh = read_mesh(SQUARE.replace("Träger", "surface 2").encode(), "square.msh")
    assert set(mesh.groups) == {"curve 1", "surface 2", "surface 2 (unnamed)"}


def test_big_endian_blocks_of_several_elements():
    nodes = np.array([(1, (0, 0, 0)), (2, (2, 0, 0)), (3, (2, 3, 0))], [("", ">i4"), ("", ">f8", 3)])
    elements = np.array([1, 2, 1, 1, 7, 1, 2, 2, 8, 2, 3], ">i4")
    content = (
        b"$MeshFormat\n2.2 1 8\n\0\0\0\1\n$EndMeshFormat\n$Nodes\n3\n%b\n$EndNodes\n$Elements\n2\n%b\n$EndElements"
    )
    mesh = read_mesh(content % (nodes.tobytes(), elements.tobytes()), "lines.msh")
    assert group_measures(mesh) == {"curve 7": 2, "curve 8": 3}


def test_neighbours_of_14_node_pyramids_lose_their_face_nodes_too(tmp_path):
    with gmsh_session() as model:
        for code in (14, 12, 13, 11, 10):
            add_reference_cell(model, code)
        mesh = read_mesh(saved_by_gmsh(tmp_path / "hybrid.msh"), "hybrid.msh")
    assert set(mesh.elements) == {"pyramid13", "hexahedron20", "wedge15", "tetra10", "quad8"}
    assert "14-node pyramids" in mesh.skipped[0]
    assert_in_our_order(mesh)


@FORMATS
def test_cubic_cells_are_refused_by_name(options, tmp_path):
    assert "20-node tetrahedron" in refusal(gmsh_block(tmp_path / "cubic.msh", 3, options), "cubic.msh")


def test_cubic_edges_are_only_noted():
    mesh = read_mesh(SQUARE.replace("5 1 0 20 30", "5 26 0 20 30 10 50").encode(), "square.msh")
    assert "4-node line" in mesh.skipped[0]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("20 1 0 0", "20 1 x 0", 'line 11 has "x"'),
        ("20 1 0 0", "20 1 nan 0", "node 20 has a coordinate that is not a finite"),
        ("20 1 0 0", "21 1 0 0", "node 20, which is not defined"),
        ("50 9 9 0", "20 9 9 0", "node 20 is defined twice"),
        ("$Nodes\n5", "$Nodes\n50000000000000", "truncated"),
        ("$Elements\n5", "$Elements\n6", "declares 6 elements but holds 5"),
        ("5 1 0 20", "5 999 0 20", "type 999"),
        ("$EndElements", "", "truncated"),
        ("2.2 0 8", "3 0 8", "format 3"),
        (SQUARE, '(0 "Grid")\n(2 3)', "Fluent"),
    ],
)
def test_faults_are_named(old, new, cause):
    assert cause in refusal(SQUARE.replace(old, new), "square.msh")


def test_no_heavy_library_is_loaded():
    script = (
        "import sys; from fegui.files.meshes.reading import read_mesh; read_mesh(sys.stdin.buffer.read(), 'a.msh');"
        "assert not {'meshio', 'h5py', 'gmsh', 'vtkmodules'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], input=SQUARE.encode(), check=True)
