"""From loose curves to faces, and on to a mesh."""

import math
import random
from itertools import pairwise

import gmsh
import numpy as np
import pytest

from fegui.errors import InputError
from fegui.files.drawings import splines
from fegui.files.drawings.curves import Arc, Circle, Ellipse, Line, OpenCurve
from fegui.files.drawings.outlines import faces_from_curves
from fegui.files.drawings.plane import Affine
from fegui.meshing.drawn import add_faces

PI = math.pi


def path(*points):
    return [Line(start, end) for start, end in pairwise(points)]


def polygon(*points):
    return path(*points, points[0])


def rectangle(left, bottom, right, top):
    return polygon((left, bottom), (right, bottom), (right, top), (left, top))


PLATE = rectangle(0, 0, 10, 10)
PARABOLA = splines.from_control_points([(0, 10), (5, 16), (10, 10)], 2)
OVAL = Ellipse((5, 5), (3, 3), (-1, 1))
DRAWINGS = {
    "islands in holes": ([*PLATE, *(Circle((5, 5), r) for r in (1, 3, 2))], [100 - 9 * PI, 3 * PI]),
    "shared edge": ([*PLATE, *rectangle(10, 0, 15, 10)], [100, 50]),
    "partly shared edge": ([*PLATE, *rectangle(10, 2, 15, 14)], [100, 60]),
    "shared corner": ([*PLATE, *rectangle(10, 10, 12, 12)], [100, 4]),
    "dividing lines": ([*PLATE, *path((4, 0), (4, 10)), *path((4, 3), (10, 3))], [40, 18, 42]),
    "tiles": ([side for x in range(3) for y in range(3) for side in rectangle(x, y, x + 1, y + 1)], [1] * 9),
    "divided disc": ([Circle((0, 0), 2), Line((0, -2), (0, 2))], [2 * PI] * 2),
    "lines that end on a hole": (
        [*PLATE, Circle((5, 5), 2), *path((5, 0), (5, 3)), *path((5, 7), (5, 10))],
        [50 - 2 * PI] * 2,
    ),
    "divided hole": ([*PLATE, Circle((5, 5), 2), Line((5, 3), (5, 7))], [100 - 4 * PI]),
    "keyhole": (polygon((0, 0), (9, 0), (9, 9), (0, 9), (0, 0), (2, 2), (2, 5), (5, 2), (2, 2)), [76.5]),
    "hole that touches a side": ([*PLATE, *polygon((5, 0), (7, 2), (3, 2))], [96]),
    "tangent hole": ([*PLATE, Circle((8, 5), 2)], [100 - 4 * PI]),
    "tangent discs": ([Circle((0, 0), 2), Circle((3, 4), 3)], [4 * PI, 9 * PI]),
    "cusps": ([*path((0, 2), (0, 0), (2, 0)), Arc((2, 0), (0, 2), -PI / 2)], [4 - PI]),
    "fillet drawn over its corner": ([*PLATE, Arc((2, 0), (0, 2), -PI / 2)], [4 - PI, 96 + PI]),
    "major arc": ([Arc((0, 2), (2, 0), 1.5 * PI), Line((0, 2), (2, 0))], [3 * PI + 2]),
    "duplicates": ([*PLATE, *PLATE, Line((7, 0), (2, 0)), OVAL, OVAL, OVAL.part(0.1, 0.7)], [100 - 6 * PI]),
    "circle and its arcs": ([Circle((0, 0), 1), Arc((0, 1), (0, -1), PI), Arc((0, 1), (0, -1), -PI)], [PI]),
    "specks and spikes": (
        [*PLATE, Line((3, 3), (3, 3)), Circle((1, 1), 0), *polygon((5, 0), (5, 3), (7, 3), (5, 3))],
        [100],
    ),
    "shared spline": ([*PLATE, *PARABOLA, *path((0, 10), (0, 20), (10, 20), (10, 10))], [100, 20, 80]),
    "line that ends on a spline": ([*path((0, 10), (10, 10)), *PARABOLA, Line((5, 10), (5, 13))], [10, 10]),
    "closed spline": (splines.from_control_points([(0, 0), (6, 0), (6, 6), (0, 6)], 2, closed=True), [30]),
    "elliptic sector": ([OVAL.part(0, 0.75), *path(OVAL.point(0.75), (5, 5), OVAL.point(0))], [4.5 * PI]),
}


def areas(faces):
    return sorted(face.area for face in faces)


def assert_chained(faces):
    for loop in (loop for face in faces for loop in (face.outer, *face.holes) if len(loop.curves) > 1):
        assert all(before.end == after.start for before, after in pairwise([*loop.curves, loop.curves[0]]))


def disturbed(curves, generator, jitter):
    def shaken(point):
        return point[0] + generator.uniform(-jitter, jitter), point[1] + generator.uniform(-jitter, jitter)

    moved = [c.with_ends(shaken(c.start), shaken(c.end)) if isinstance(c, OpenCurve) else c for c in curves]
    return [curve.reversed() if generator.random() < 0.5 else curve for curve in generator.sample(moved, len(moved))]


@pytest.fixture
def kernel():
    gmsh.initialize(interruptible=False, readConfigFiles=False)
    gmsh.option.setNumber("General.Terminal", 0)
    yield gmsh.model
    gmsh.finalize()


@pytest.mark.parametrize("name", DRAWINGS)
def test_faces_have_their_areas_before_and_after_meshing(name, kernel):
    curves, expected = DRAWINGS[name]
    faces = faces_from_curves(curves)
    assert_chained(faces)
    assert areas(faces) == pytest.approx(sorted(expected), rel=1e-7)

    tags = add_faces(faces, 10)
    kernel.occ.synchronize()
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", 24)
    gmsh.option.setNumber("Mesh.MeshSizeMax", 10)
    kernel.mesh.generate(2)
    kernel.mesh.setOrder(2)
    triangle = kernel.mesh.getElementType("Triangle", 2)
    points, weights = kernel.mesh.getIntegrationPoints(triangle, "Gauss4")
    for face, tag in zip(faces, tags, strict=True):
        jacobians = kernel.mesh.getJacobians(triangle, points, tag)[1]
        assert np.sum(jacobians.reshape(-1, len(weights)) @ weights) == pytest.approx(100 * face.area, rel=1e-3)
        assert kernel.getNormal(tag, [0, 0])[2] == pytest.approx(1)
    # No node is left over, and none is doubled where faces meet.
    nodes, coordinates, _ = kernel.mesh.getNodes()
    assert set(nodes) == set(kernel.mesh.getElementsByType(triangle)[1])
    assert len(np.unique(coordinates.reshape(-1, 3).round(6), axis=0)) == len(nodes)


@pytest.mark.parametrize("name", [name for name in DRAWINGS if name != "specks and spikes"])
def test_order_direction_place_and_jitter_do_not_matter(name):
    curves, expected = DRAWINGS[name]
    generator = random.Random(name)
    angle, scale = generator.uniform(0, 7), 10 ** generator.uniform(-4, 4)
    x, y = scale * math.cos(angle), scale * math.sin(angle)
    placed = [curve.mapped(Affine((x, y), (y, -x), (1e4 * scale, 0))) for curve in curves]
    faces = faces_from_curves(disturbed(placed, generator, 3e-6 * scale))
    assert_chained(faces)
    assert areas(faces) == pytest.approx([area * scale**2 for area in sorted(expected)], rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_hairline_gaps_close(seed):
    outline = [*path((0, 10), (0, 0), (10, 0)), Arc((10, 0), (10, 10), PI), *PARABOLA, *rectangle(2, 2, 4, 4)]
    curves = [*outline, Line((7, 0), (10, 10))]
    generator = random.Random(seed)
    faces = faces_from_curves(disturbed(curves, generator, 1e-3))
    assert_chained(faces)
    assert areas(faces) == pytest.approx([15 + 12.5 * PI, 101], rel=1e-3)
    assert faces_from_curves(disturbed(outline, generator, 0)) == faces_from_curves(outline)


def test_outlines_that_overlap_by_a_hair_are_adjacent():
    warnings = []
    faces = faces_from_curves([*PLATE, *rectangle(9.999, 2, 15, 14)], warnings.append)
    assert areas(faces) == pytest.approx([60, 100], rel=1e-3)
    assert "merged" in warnings[0].message


def test_fine_detail_survives():
    corners = [(math.cos(angle), math.sin(angle)) for angle in np.linspace(0, 1e-3, 100)]
    assert areas(faces_from_curves(polygon((0, 0), *corners, (0, 1)))) == pytest.approx([0.5005], rel=1e-5)
    assert areas(faces_from_curves([*rectangle(0, 0, 1e4, 1), *rectangle(0, 1, 1e4, 2)])) == [1e4, 1e4]


def test_stray_lines_are_left_out_with_a_warning():
    warnings = []
    faces = faces_from_curves(
        [*PLATE, Circle((5, 5), 1), Line((3, 5), (7, 5)), Line((5, -1), (5, 11))], warnings.append
    )
    assert areas(faces) == pytest.approx([100 - PI])
    assert [problem.points for problem in warnings] == [((5, 5), (5, 5))]


OPEN = path((0, 0), (10, 0), (10, 10), (0, 10), (0, 0.02))


@pytest.mark.parametrize(
    ("curves", "words"),
    [
        (OPEN, r"gap of 0\.02 between \(0, 0\) and \(0, 0\.02\)"),
        ([*OPEN, *(line.reversed() for line in OPEN)], r"gap of 0\.02"),
        ([line.part(0.01, 0.99) for line in PLATE], "8 loose ends"),
        ([*PLATE, Line((2, 0), (2, 9.5))], r"gap of 0\.5 between the loose end at \(2, 9\.5\)"),
    ],
)
def test_gaps_are_refused(curves, words):
    with pytest.raises(InputError, match=f"outline is open.*{words}"):
        faces_from_curves([*curves, Circle((5, 5), 1)])


@pytest.mark.parametrize(
    ("curves", "places"),
    [
        (polygon((0, 0), (4, 4), (4, 0), (0, 4)), [(2, 2)]),
        ([*PLATE, *rectangle(5, 5, 15, 15)], [(5, 10), (10, 5)]),
        ([Circle((0, 0), 5), Circle((8, 0), 5)], [(4, -3), (4, 3)]),
        ([*PLATE, Circle((10, 3.3), 0.01)], [(10, 3.29), (10, 3.31)]),
        ([*splines.from_control_points([(-1, 0), (3, 4), (-3, 4), (1, 0)], 3), Line((-1, 0), (1, 0))], [(0, 1.2)]),
    ],
)
def test_crossings_are_refused_with_their_places(curves, places):
    with pytest.raises(InputError, match="cross at") as caught:
        faces_from_curves(curves)
    assert sorted((round(x, 4), round(y, 4)) for x, y in caught.value.problems[0].points) == places


@pytest.mark.parametrize(
    "curves", [[], [Line((0, 0), (0, 0))], [Line((0, 0), (1, 0))], polygon((0, 0), (1, 0), (2, 0))]
)
def test_nothing_enclosed(curves):
    with pytest.raises(InputError, match="no closed outline"):
        faces_from_curves(curves)


def test_an_arc_through_three_points():
    arc = Arc.through((1, 0), (0, -1), (0, 1))
    assert (*arc.centre, arc.radius, arc.sweep) == pytest.approx((0, 0, 1, -1.5 * PI))
    assert Arc.through((0, 0), (1, 1), (2, 2)) == Line((0, 0), (2, 2))
