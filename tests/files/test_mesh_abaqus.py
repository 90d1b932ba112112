import numpy as np
import pytest

from fegui.files.meshes.reading import read_mesh
from tests.files.mesh_samples import assert_in_our_order, gmsh_block, group_measures, measure, one_cell, refusal

BRICK = """*Node
1, 0., 0., 0.
2, 1., 0., 0.
3, 1., 2., 0.
4, 0., 2., 0.
5, 0., 0., 3.
6, 1., 0., 3.
7, 1., 2., 3.
8, 0., 2., 3.
*Element, type=C3D8R
1, 1, 2, 3, 4, 5, 6, 7, 8
"""
STRIP = """** two squares
*node, nset=low
1
2, 1.D0
3, 2.0, , 0,
*NODE
11, 0, 1
** a comment amid the data
12, 1, 1

13, 2, 1
*Element,
 TYPE = dc2d4, Elset=Left
1, 1, 2,
12, 11
*ELEMENT, TYPE=CAX4R,
2, 2, 3, 13, 12,
*elset, elset=right
2,
*elset, elset="Träger, ganz"
LEFT, right
*nset, nset=top, generate
11, 4000000000000, 2
*nset, nset=LOW
11
*nset, nset=of_right, elset=Right
*surface, name=end
right, S2
*surface, name=outline
"Träger, ganz",
*surface, name=tips, type=node
top, 1.
"""
ASSEMBLY = f"""*Heading
*Part, name=Brick
{BRICK}*Elset, elset=Set-1
1,
*Solid Section, elset=Set-1, material=Steel
,
*End Part
*Assembly, name=Assembly
*Instance, name=Brick-1, part=Brick
*End Instance
*Instance, name=Brick-2, part=Brick
 10., 0., 0.
 10., 0., 0., 10., 0., 1., 90.
*Nset, nset=Own
3
*End Instance
*Node
1, 5., 5., 5.
*Nset, nset=RP
1,
*Nset, nset=Set-1, instance=Brick-1
1, 2
*Nset, nset=Set-1, instance=Brick-2
1
*Elset, elset=Both
Brick-1.Set-1, BRICK-2.1
*Elset, elset=_Top_S2, internal, instance=Brick-2, generate
1, 1, 1
*Surface, type=ELEMENT, name=Top
_Top_S2, S2
*Element, type=SpringA, elset=Spring
1, Brick-1.2, Brick-2.1
*End Assembly
*Material, name=Steel
*Elastic
210000., 0.3
*Step, name=Pull
*Static
*Cload
RP, 1, 5.
*End Step
"""


def read(text):
    return read_mesh(text.encode(), "model.inp")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_deck_typed_by_hand(encoding):
    mesh = read_mesh(STRIP.replace("\n", "\r\n").encode(encoding), "strip.INP")
    expected = {"low": 4, "Left": 1, "right": 1, "Träger, ganz": 2, "top": 2, "of_right": 4, "end": 1, "outline": 6}
    assert group_measures(mesh) == {**expected, "tips": 2}
    assert (mesh.points[mesh.groups["end"]["line"], 0] == 2).all()
    assert mesh.skipped == ()


def test_instances_are_moved_then_turned():
    mesh = read(ASSEMBLY)
    expected = {"Brick-1": 6, "Brick-2": 6, "Brick-1.Set-1": 6, "Brick-2.Set-1": 6, "Both": 12}
    assert group_measures(mesh) == {**expected, "Own": 1, "RP": 1, "Set-1": 3, "Top": 2}
    assert mesh.points[mesh.groups["Own"]["vertex"]].ravel() == pytest.approx([8, 1, 0])
    assert mesh.points[mesh.groups["RP"]["vertex"]].ravel() == pytest.approx([5, 5, 5])
    said = " ".join(mesh.skipped)
    assert all(word in said for word in ("not joined", "materials", "sections", "loads", "steps", "SPRINGA"))
    assert len(mesh.skipped) == 3


@pytest.mark.parametrize(
    ("heading", "given", "expected"),
    [
        ("*System\n1, 2, 3\n*Node", "1, 1, 1", [2, 3, 4]),
        ("*System\n1, 0, 0, 1, 5, 0\n*Node", "2, 1, 1", [0, 2, 1]),
        ("*System\n0, 0, 0, 0, 0, 1\n1, 0, 0\n*Node", "1, 2, 3", [2, 3, 1]),
        ("*System\n1, 2, 3\n*System\n*Node", "1, 1, 1", [1, 1, 1]),
        ("*Node, system=C", "2, 90, 1", [0, 2, 1]),
        ("*Node, system=S", "2, 90, 30", [0, 3**0.5, 1]),
    ],
)
def test_local_coordinates(heading, given, expected):
    assert read(f"{BRICK}{heading}\n9, {given}\n").points[-1] == pytest.approx(expected)


def cell_deck(name, kind):
    points = one_cell(name).points
    nodes = "".join(f"{label}, {x}, {y}, {z}\n" for label, (x, y, z) in enumerate(points, 1))
    return f"*NODE\n{nodes}*ELEMENT, TYPE={kind}\n1, {', '.join(map(str, range(1, len(points) + 1)))}\n"


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("line", "T2D2 T3D2H B21 B31 B33 B31OS PIPE31 SAX1 DC1D2 FRAME3D"),
        ("triangle", "CPS3 CPE3T CAX3 DC2D3 DCAX3 S3 S3R STRI3 M3D3 DS3 R3D3"),
        ("triangle6", "CPS6M CPE6H CAX6 STRI65 S6 DC2D6"),
        ("quad", "CPS4R CPE4I CPEG4 CGAX4 S4R S4R5 M3D4R SFM3D4 AC2D4"),
        ("quad8", "CPS8R CPE8RH CAX8 S8R5 DCAX8 DS8"),
        ("tetra10", "C3D10 C3D10MH C3D10HS DC3D10 AC3D10"),
        ("wedge", "C3D6 SC6R DC3D6"),
        ("hexahedron", "C3D8I C3D8RT DC3D8 DCC3D8 SC8R CSS8 EC3D8R"),
    ],
)
def test_type_names(name, kinds):
    assert {kind: list(read(cell_deck(name, kind)).elements) for kind in kinds.split()} == {
        kind: [name] for kind in kinds.split()
    }


@pytest.mark.parametrize(
    ("name", "kind", "faces"),
    [
        ("tetra10", "C3D10", {"S1": "123", "S2": "142", "S3": "243", "S4": "341"}),
        ("wedge", "C3D6", {"S1": "123", "S2": "465", "S3": "1452", "S4": "2563", "S5": "3641"}),
        ("hexahedron20", "C3D20", {"S1": "1234", "S2": "5876", "S3": "1562", "S4": "2673", "S5": "3784", "S6": "4851"}),
        ("triangle6", "CPE6", {"S1": "12", "S2": "23", "S3": "31"}),
        ("quad", "S4", {"SPOS": "1234", "SNEG": "1234", "E2": "23", "S1": "1234", "S3": "12"}),
    ],
)
def test_face_numbers(name, kind, faces):
    mesh = read(cell_deck(name, kind) + "".join(f"*SURFACE, NAME={face}\n1, {face}\n" for face in faces))
    for face, corners in faces.items():
        ((nodes,),) = mesh.groups[face].values()
        assert set(nodes[: len(corners)] + 1) == set(map(int, corners))
        assert_in_our_order(type(mesh)(mesh.points, mesh.groups[face]))


def test_beams_have_their_middle_node_second_and_may_add_one_to_point_at():
    mesh = read(f"{BRICK}*Node\n9, .5\n*Element, type=B32\n2, 1, 9, 2, 5\n*Element, type=B31\n3, 1, 4, 5\n4, 1, 5\n")
    assert_in_our_order(mesh)
    assert measure(mesh, {"line": mesh.elements["line"]}) == pytest.approx(5)


def test_sets_written_by_gmsh(tmp_path):
    mesh = read_mesh(gmsh_block(tmp_path / "block.inp", 2, {"Mesh.SaveGroupsOfNodes": 1}), "block.inp")
    base = mesh.groups["base"]
    assert measure(mesh, {"triangle6": base["triangle6"]}) == pytest.approx(2)
    assert set(base["vertex"].ravel()) == set(np.flatnonzero(mesh.points[:, 2] == 0))


def test_included_files_are_not_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "all.msh").write_text(BRICK)
    assert "all.msh" in refusal("*INCLUDE, INPUT=all.msh\n*STEP\n*END STEP\n", "model.inp")
    assert "all.msh" in read(BRICK + "*include,input=all.msh\n").skipped[0]


def test_what_is_doubtful_is_said():
    assert "truncated" in read(BRICK.rstrip()).skipped[0]
    assert "Far" in read(BRICK + "*Nset, nset=Far\n1, 99\n").skipped[0]
    assert "R3D3" in read(BRICK + "*Element, type=R3D3, elset=Die\n2, 1, 2, 7\n*Rigid Body, elset=Die\n").skipped[-1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BRICK.replace("7, 8\n", "7\n"), "line 11, in *ELEMENT: element 1 does not have 8 nodes"),
        (BRICK + "2, 1, 2, 3\n3, 1, 2, 3, 4, 5, 6, 7, 8\n", "line 12, in *ELEMENT: element 2"),
        (BRICK.replace("7, 8\n", "7, 9\n"), "element 1 refers to node 9"),
        (BRICK.replace("3, 1., 2.", "3, 1., two"), 'line 4 has "two"'),
        (BRICK.replace("3, 1., 2.", "3, 1., inf"), "line 4, in *NODE: a coordinate is not a finite"),
        (BRICK.replace("C3D8R", "COH3D8"), "COH3D8"),
        (BRICK.replace("C3D8R", "U1"), "U1"),
        (BRICK + "*ELGEN\n1, 5\n", "*ELGEN"),
        (ASSEMBLY.partition("*End Part")[0], "no *END PART"),
        (ASSEMBLY.replace("part=Brick", "part=Brik"), 'Did you mean "Brick"'),
    ],
)
def test_faults_are_named(text, cause):
    assert cause in refusal(text, "model.inp")
