"""The formats that are read through meshio."""

import meshio
import numpy as np
import pytest

from fegui.files.meshes.reading import read_mesh
from tests.files.mesh_samples import assert_in_our_order, gmsh_block, group_measures, measure, refusal

pytestmark = pytest.mark.filterwarnings("error")

MEDIT = b"""MeshVersionFormatted 1
# as Mmg writes it
Dimension 2
Vertices 4
0 0 0
0.1 0 0
0.1 1 0
0 1 0
RequiredEdges
1
1
Edges 2
1 2 7
2 3 0
Triangles
2
1 2 3 7
1 3 4 7
End
"""
SU2 = b"""% elements first, with their numbers
NDIME= 2
NELEM= 2
9 0 1 2 3 0
5 1 4 2 1
NPOIN= 5 5
0 0 0
1 0 1
1 1 2
0 1 3
3 0 4
NMARK= 2
MARKER_TAG= lower wall
MARKER_ELEMS= 2
3 0 1
3 1 4
MARKER_TAG= 7
MARKER_ELEMS= 1
3 3 0
"""
NETGEN = """mesh3d
dimension
2
facedescriptors
1
1 0 0 1 1
# surfnr bcnr domin domout np p1 p2 p3
surfaceelementsuv
1
 2 1 0 0 3 1 2 3 0 0 4 0 0 3
volumeelements
0
{segments}
points
3
0 0 0
4 0 0
0 3 0
materials
1
1 sheet
bcnames
3
1\tthe legs
2\tslope
3\tthe legs
face_transparencies
1
2 1.0
endmesh
"""
OLD_NETGEN = NETGEN.format(segments="edgesegmentsgi2\n3\n1 0 1 2 -1 -1\n2 0 2 3 -1 -1\n3 0 3 1 -1 -1").encode()
NEW_NETGEN = NETGEN.format(segments="edgesegmentsgi3\n3\n1 2 -1 -1 0 1 0\n2 3 -1 -1 0 1 1\n3 1 -1 -1 0 1 2").encode()
SAMPLES = [
    ("a.MESH", MEDIT, {"edge 7": 0.1, "face 7": 0.1}),
    ("a.su2", SU2, {"lower wall": 3, "7": 1}),
    ("old.vol", OLD_NETGEN, {"sheet": 6, "the legs": 7, "slope": 5}),
    ("new.vol", NEW_NETGEN, {"sheet": 6, "the legs": 7, "slope": 5}),
]


@pytest.mark.parametrize("line_end", [b"\n", b"\r\n"])
@pytest.mark.parametrize(("name", "content", "groups"), SAMPLES, ids=[name for name, _, _ in SAMPLES])
def test_labels_become_groups(name, content, groups, line_end, capfd):
    assert group_measures(read_mesh(content.replace(b"\n", line_end), name)) == pytest.approx(groups, rel=1e-12)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "content"), [sample[:2] for sample in SAMPLES], ids=[name for name, _, _ in SAMPLES])
def test_truncated_files_are_refused(name, content, capfd):
    for length in range(1, len(content) - 1, 3):
        refusal(content[:length], name)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("name", "body"), [("a.mesh", {"solid 1": 6, "face 5": 2}), ("a.su2", {"base": 2, "ends": 4})])
def test_what_gmsh_writes(name, body, tmp_path):
    mesh = read_mesh(gmsh_block(tmp_path / name), name)
    assert measure(mesh, {"tetra": mesh.elements["tetra"]}) == pytest.approx(6)
    assert {group: group_measures(mesh)[group] for group in body} == body
    assert_in_our_order(mesh)


def test_binary_medit(tmp_path):
    points = np.vstack([np.zeros(3), np.eye(3)])
    meshio.write(tmp_path / "a.meshb", meshio.Mesh(points, {"tetra": [[0, 1, 2, 3]]}, cell_data={"medit:ref": [[4]]}))
    content = (tmp_path / "a.meshb").read_bytes()
    assert group_measures(read_mesh(content, "a.meshb")) == {"solid 4": pytest.approx(1 / 6)}
    for length in range(1, len(content) - 12, 5):
        refusal(content[:length], "a.meshb")


def test_curved_medit_cells_are_refused_rather_than_lost():
    assert "TetrahedraP2" in refusal(MEDIT.replace(b"End", b"TetrahedraP2\n1\n1 2 3 4 1 2 3 4 1 2 0\nEnd"), "a.mesh")


def test_an_exit_within_meshio_is_a_refusal(monkeypatch, capfd):
    def leave(_):
        print("Error")
        raise SystemExit(1)

    monkeypatch.setattr(meshio.medit, "read", leave)
    assert "damaged" in refusal(MEDIT, "a.mesh")
    assert capfd.readouterr() == ("", "")
