"""Frames and polylines as members."""

from math import hypot, pi, sqrt

import numpy as np
import pytest

from fegui.fem.mapping import measures
from fegui.fem.quality import cell_quality
from fegui.meshing import sizing
from fegui.meshing.meshes import make_mesh, make_outline
from fegui.meshing.refining import refining
from fegui.meshing.regions import select
from tests.meshing.building import (
    box,
    centroid_of,
    count_of,
    extrude,
    feature,
    frame,
    measure_of,
    model_of,
    named,
    of_dimension,
    piece_count,
    polygon,
    rectangle,
    refusal,
    sound_structure,
)

SQUARE = [(0, 0), (4, 0), (4, 3), (0, 3)]
PORTAL = frame(SQUARE, [(0, 3), (3, 2), (2, 1)])
STEEL = {"steel": {"young": 2e11, "poisson": 0.3}}
BAR = {"kind": "bar", "material": "steel", "area": 1e-4}
BEAM = {"kind": "beam", "material": "steel", "shape": "circle", "diameter": 0.1}


def plane(*geometry, **tables):
    return sound_structure(model_of("plane", *geometry, **tables))


def test_a_member_runs_from_its_first_point_to_its_second():
    mesh = plane(PORTAL, mesh={"divisions": 3})
    (cells,) = named(mesh, "frame.member2")
    assert mesh.points[cells.corners] == pytest.approx(np.array([[(4, y), (4, y - 1)] for y in (3, 2, 1)]))
    assert mesh.points[named(mesh, "frame.point3")[0].nodes[0, 0]] == pytest.approx([0, 3])
    assert measure_of(mesh, named(mesh, "frame")) == pytest.approx(10)
    assert (cell_quality(mesh) == 1).all()
    assert not mesh.outline.is_structure
    assert not mesh.notes


def test_crossing_diagonals_are_not_joined():
    mesh = plane(frame(SQUARE, [(0, 2), (1, 3)]), mesh={"divisions": 2})
    assert (piece_count(mesh), mesh.notes) == (2, ())


@pytest.mark.parametrize(
    ("settings", "counts"),
    [
        ({}, [24, 24, 24]),
        ({"size": 0.5}, [6, 8, 6]),
        ({"size": 50}, [2, 2, 2]),
        ({"size": 0.5, "divisions": 1}, [1, 1, 1]),
        ({"order": 1, "divisions": 5}, [5, 5, 5]),
        ({"order": 3, "divisions": 5}, [5, 5, 5]),
    ],
)
def test_divisions(settings, counts):
    model = model_of("plane", PORTAL, mesh=settings)
    mesh = sound_structure(model)
    assert [count_of(named(mesh, f"frame.member{index}")) for index in range(3)] == counts
    assert sizing.expected_cells(model, mesh.outline) == sum(counts)


@pytest.mark.parametrize(
    ("sections", "counts"),
    [([BAR], [1, 1, 1]), ([BEAM, {**BAR, "on": "top"}], [24, 1, 24]), ([BAR, {**BEAM, "on": "top"}], [1, 24, 1])],
)
def test_a_bar_is_one_cell(sections, counts):
    mesh = plane(PORTAL, regions={"top": {"edges": "y == 3"}}, materials=STEEL, sections=sections)
    assert [count_of(named(mesh, f"frame.member{index}")) for index in range(3)] == counts


def test_local_sizes_on_a_member_and_at_a_point():
    regions = {"top": {"edges": [[2, 3]]}, "foot": {"points": [[0, 0]]}}
    local = [{"on": "top", "size": 0.1}, {"on": "foot", "size": 0.001}]
    model = model_of("plane", PORTAL, regions=regions, mesh={"size": 1, "local": local})
    mesh = sound_structure(model)
    assert measures(mesh.points, *named(mesh, "frame.member1")) == pytest.approx(np.full(40, 0.1))
    column = measures(mesh.points, *named(mesh, "frame.member0"))
    assert column[0] == pytest.approx(0.001, rel=0.1)
    assert np.abs(np.diff(np.log(column))).max() < 0.3
    assert sizing.expected_cells(model, mesh.outline) == mesh.cell_count


@pytest.mark.parametrize(
    ("points", "members", "words"),
    [
        ([], [], "at least two points"),
        (SQUARE, [], "no members yet"),
        (SQUARE, [(0, 4)], "Member 0 uses point 4"),
        (SQUARE, [(0,)], "two points"),
        (SQUARE, [(0, 1), (2, 2)], "Member 1 has no length"),
        ([(1, 1), (1, 1)], [(0, 1)], "points 0 and 1 coincide"),
        (SQUARE, [(0, 1), (1, 0)], "Member 1 repeats member 0"),
    ],
)
def test_faulty_frames(points, members, words):
    assert words in refusal(make_outline, model_of("plane", frame(points, members)))


@pytest.mark.parametrize(
    ("extra", "members", "words", "pieces"),
    [
        ((9, 9), [(0, 1)], '"frame.point2" belongs to no member', 1),
        ((1, 0), [(0, 1), (2, 3)], '"frame.point2" lies on "frame.member0"', 2),
        ((4, 0), [(0, 1), (2, 3)], '"frame.point1" and "frame.point2" coincide', 2),
    ],
)
def test_loose_points_are_noted(extra, members, words, pieces):
    mesh = plane(frame([(0, 0), (4, 0), extra, (2, 2)], members))
    assert words in mesh.notes[0]
    assert piece_count(mesh) == pieces


def test_a_polyline_that_ends_amid_a_member_is_noted():
    mesh = plane(PORTAL, polygon([(1, 3), (1, 5)], "mast", "polyline"))
    assert '"mast.point0" lies on "frame.member1"' in mesh.notes[0]
    assert piece_count(mesh) == 2


def test_separate_frames_and_polylines_join_at_their_points():
    roof = frame([(0, 3), (2, 5), (4, 3)], [(0, 1), (1, 2)], "roof")
    mesh = plane(PORTAL, roof, polygon([(-1, 0), (5, 0)], "ground", "polyline"))
    assert (piece_count(mesh), mesh.notes) == (1, ())
    assert measure_of(mesh) == pytest.approx(16 + 4 * sqrt(2))
    assert named(mesh, "roof.point0")[0].nodes == named(mesh, "frame.point3")[0].nodes


@pytest.mark.parametrize(
    ("kind", "keys", "name", "middle", "length"),
    [
        ("move", {"by": [1, 1]}, "frame.member1", (3, 4), 10),
        ("rotate", {"angle": pi / 2}, "new.frame.member1", (-3, 2), 10),
        ("mirror", {"normal": [1, 0], "keep": False}, "frame.member1", (-2, 3), 10),
        ("mirror", {"normal": [1, 0]}, "new.frame.member1", (-2, 3), 17),
        ("linear_pattern", {"step": [4, 0], "count": 3}, "new.2.frame.member1", (10, 3), 24),
        ("circular_pattern", {"count": 2}, "new.1.frame.member1", (-2, -3), 20),
    ],
)
def test_frames_are_moved_and_copied(kind, keys, name, middle, length):
    mesh = plane(PORTAL, feature(kind, "new", of="frame", **keys))
    assert centroid_of(mesh, named(mesh, name)) == pytest.approx(middle)
    assert measure_of(mesh, named(mesh, "new")) == pytest.approx(length)
    assert measure_of(mesh, named(mesh, "frame")) == pytest.approx(length)
    assert (piece_count(mesh), mesh.notes) == (1, ())


def test_two_moves_of_a_frame_are_told_apart():
    mesh = plane(PORTAL, *(feature("move", name, of="frame", by=[x, 0]) for name, x in (("a", 0), ("b", 9))))
    assert len({entity.name for entity in mesh.entities}) == len(mesh.entities) == 14


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1e3, 0), (1, 1e6)])
def test_any_scale_and_place(scale, offset):
    points = offset + scale * np.array([(0, 0, 0), (1, 2, 2), (1, 2, 5)], float)
    regions = {"top": {"points": [points[2].tolist()]}, "mast": {"edges": f"z >= {points[1, 2]}"}}
    model = model_of("3d", frame(points.tolist(), [(0, 1), (1, 2)]), regions=regions)
    mesh = sound_structure(model)
    assert measure_of(mesh, select(model, "mast", mesh)) == pytest.approx(3 * scale)
    assert mesh.points[select(model, "top", mesh)[0].nodes[0, 0]] == pytest.approx(points[2])


def test_a_large_frame_gets_few_cells_a_member():
    points = [(i / 2, i % 2) for i in range(1002)]
    mesh = plane(frame(points, [(i, i + step) for i in range(1000) for step in (1, 2)]))
    assert (mesh.cell_count, len(of_dimension(mesh, 0))) == (4 * 2000, 1002)
    assert measure_of(mesh) == pytest.approx(1000 * (1 + hypot(0.5, 1)))


@pytest.mark.parametrize(("end", "turn"), [((-2, 0), pi), ((0, -2), 1.5 * pi)])
def test_an_arc_is_a_chain_of_equal_chords(end, turn):
    arch = polygon([(2, 0), end], "arch", "polyline", arcs=[{"edge": 0, "through": [0, 2]}])
    mesh = plane(arch, mesh={"divisions": 6})
    angles = np.linspace(0, turn, 7)
    on_circle = 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert mesh.points[mesh.cells[0].corners] == pytest.approx(np.stack([on_circle[:-1], on_circle[1:]], 1), abs=1e-9)


def test_what_a_frame_cannot_be_combined_with():
    post = frame([(0, 0, 0), (0, 0, 5)], [(0, 1)])
    assert 'the solid "block"' in refusal(make_mesh, model_of("3d", post, box()))
    assert 'the face "plate"' in refusal(make_mesh, model_of("plane", PORTAL, rectangle()))
    assert '"frame" is a frame' in refusal(make_mesh, model_of("3d", post, extrude("frame", (1, 0, 0))))
    assert "needs a model whose space" in refusal(make_mesh, model_of("axisymmetric", PORTAL))
    assert "members alone" in refusal(make_mesh, model_of("plane", rectangle(), mesh={"order": 3}))
    assert "Check the size's unit" in refusal(make_mesh, model_of("plane", PORTAL, mesh={"size": 1e-9}))


def test_refining_is_refused_with_advice():
    model = model_of("plane", PORTAL, regions={"top": {"edges": "y == 3"}}, mesh={"refine": [{"on": "top"}]})
    assert "local sizes" in refusal(make_mesh, model)
    assert "local sizes" in refusal(refining(model_of("plane", PORTAL), plane(PORTAL)).__enter__)
