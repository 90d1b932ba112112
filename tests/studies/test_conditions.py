"""Each support and load, against statics."""

import numpy as np
import pytest
from pytest import approx

from fegui.fem.elements import ELEMENTS
from tests.fem.grids import as_feature, grid
from tests.studies.builders import (
    DENSITY,
    POISSON,
    SOLID_MESHES,
    YOUNG,
    Solved,
    box,
    condition,
    edges,
    faces,
    meshed,
    points,
    polar,
    polygon,
    rectangle,
    section,
    solids,
    warmed,
)

CONFINED = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))
"""The modulus of a plug that cannot widen."""
CYLINDER = {"kind": "cylinder", "name": "plug", "base": [0, 0, 0], "axis": [0, 0, 3], "radius": 1}


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("kink", [3, 20, 100])
def test_rollers_on_a_kinked_surface_hold_each_normal(kink, order):
    """Under an even pressure the body shrinks towards the kink, sliding along both rollers."""
    first, second = polar(1, 10), polar(1, 190 - kink)
    conditions = [
        condition("roller", edges(polar(0.5, 10), polar(0.5, 190 - kink))),
        condition("pressure", edges(*(np.add(end, [0, 2]) / 2 for end in (first, second))), 1e6),
    ]
    read = Solved(polygon([0, 0], first, [0, 2], second), section("plane_stress"), conditions, meshed(0.3, order=order))
    assert read.range("stress_xx") == approx([-1e6] * 2)
    assert read("uy", [0, 2]) == approx(-2e6 * (1 - POISSON) / YOUNG)


@pytest.mark.parametrize(("shape", "order"), SOLID_MESHES)
def test_a_plug_slides_in_its_bore_without_friction(shape, order):
    conditions = [
        condition("roller", faces([1, 0, 1.5])),
        condition("fixed", faces("z == 0")),
        condition("displacement", faces("z == 3"), ux=0, uy=0, uz=-3e-3),
    ]
    read = Solved(CYLINDER, section("solid"), conditions, meshed(0.6, shape, order), top=faces("z == 3"))
    # The facets of tetrahedra lean in and out of the true cylinder, which leaves a little roughness.
    within = {1: 0.05, 2: 0.005}[order] if shape == "tet" else 1e-3
    assert read.range("stress_zz") == approx([-1e-3 * CONFINED] * 2, rel=within)
    assert read("uz", [1, 0, 1.5]) == approx(-1.5e-3, rel=within / 5)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("rollers", [1, 2])
def test_a_disc_turns_freely_in_a_bore_of_several_arcs(rollers, order):
    disc = polygon(
        polar(1, 0), polar(1, 100), polar(1, 200), arcs={0: polar(1, 50), 1: polar(1, 150), 2: polar(1, 280)}
    )
    arcs = [polar(1, 50), polar(1, 150), polar(1, 280)]
    conditions = [condition("roller", edges(*part)) for part in ([arcs] if rollers == 1 else [arcs[:1], arcs[1:]])]
    conditions.append(condition("displacement", points([1, 0]), uy=1e-3))
    read = Solved(disc, section("plane_stress"), conditions, meshed(0.3, order=order))
    assert read("uy", polar(1, 200)) == approx(1e-3 * polar(1, 200)[0])
    assert read("von_mises", reduce="max") < 1


@pytest.mark.parametrize("order", [1, 2])
def test_a_warm_ball_in_a_spherical_seat(order):
    geometry = [
        {"kind": "sphere", "name": "ball", "center": [0, 0, 0], "radius": 1},
        box(2, 2, 2),
        {"kind": "intersect", "name": "eighth", "of": ["ball", "block"]},
    ]
    rollers = [condition("roller", faces("x >= 0"))]
    mesh = meshed(0.2 if order == 2 else 0.1, order=order)
    read = Solved(geometry, section("solid"), rollers, mesh, studies=warmed(400), seat=faces([0.6, 0.6, 0.6]))
    pressure = YOUNG * 1e-3 / (1 - 2 * POISSON)
    assert read("stress_xx", reduce="mean") == approx(-pressure, rel=1e-4 if order == 2 else 1e-3)
    # On curved triangles an even pressure gives nodal forces that are not quite normal, and so a ripple.
    assert read.range("stress_xx") == approx([-pressure] * 2, rel=0.03)
    assert read("reaction", over="seat") == approx([-pressure * np.pi / 4] * 3, rel=1e-3 if order == 2 else 0.01)


@pytest.mark.parametrize("order", [1, 2])
def test_a_roller_on_a_torus_does_not_fight_a_prescribed_turn(order):
    """No quadric fits, so the normals come from the facets and are a little off."""
    geometry = [
        {"kind": "circle", "name": "round", "center": [3, 0], "radius": 1},
        {"kind": "revolve", "name": "bend", "profile": "round", "origin": [0, 0, 0], "axis": [0, 1, 0], "angle": 0.6},
    ]
    turn = condition("displacement", faces("z == 0"), ux=0, uy=0, uz="-0.001*x")
    conditions = [condition("roller", faces([4 * np.cos(0.3), 0, -4 * np.sin(0.3)])), turn]
    read = Solved(geometry, section("solid"), conditions, meshed(0.4, order=order))
    assert read("displacement", [3 * np.cos(0.6), 0, -3 * np.sin(0.6)]) == approx(3e-3, rel=0.01 if order == 2 else 0.1)


@pytest.mark.parametrize("order", [1, 2])
def test_the_tip_of_a_cone_does_not_blur_its_rim(order):
    geometry = [
        polygon([0, 0], [1, 0], [0, 2]),
        {
            "kind": "revolve",
            "name": "cone",
            "profile": "plate",
            "origin": [0, 0, 0],
            "axis": [0, 1, 0],
            "angle": "pi/2",
        },
    ]
    conditions = [condition("roller", faces("x > -9")), condition("gravity", None, [10, 10, -10])]
    read = Solved(geometry, section("solid"), conditions, meshed(0.3, order=order))
    for corner in ([0, 2, 0], [1, 0, 0], [0, 0, -1]):
        assert read("displacement", corner) < 1e-6 * read("displacement", reduce="max")


@pytest.mark.parametrize("name", ["quad", "triangle6", "hexahedron"])
def test_a_shallow_crease_in_an_imported_mesh_holds_both_normals(name, tmp_path):
    mesh = grid(ELEMENTS[name], 6 if name != "triangle6" else 4)
    creased = mesh.points + np.outer(0.2 * np.abs(mesh.points[:, 0] - 0.5), np.eye(mesh.dim)[1])
    facets, kind = (edges, "plane_stress") if mesh.dim == 2 else (faces, "solid")
    conditions = [condition("roller", facets("y == 0.2*abs(x - 0.5)" + " or z == 0" * (mesh.dim == 3)))]
    read = Solved(as_feature(tmp_path, creased, mesh.cells), section(kind), conditions, studies=warmed(400))
    assert read("ux", reduce="max") == approx(0.5e-3)
    assert read("von_mises", reduce="max") < 1


@pytest.mark.parametrize("digits", [5, 7])
def test_slanted_rollers_on_a_mesh_with_few_digits(digits, tmp_path):
    mesh = grid(ELEMENTS["hexahedron"], 4)
    turn = np.array([[*polar(1, 25), 0], [*polar(1, 115), 0], [0, 0, 1]])
    feature = as_feature(tmp_path, (mesh.points @ turn).round(digits), mesh.cells)
    walls = faces(*(0.5 * (1 - np.eye(3)) @ turn))
    read = Solved(feature, section("solid"), [condition("roller", walls)], studies=warmed(400))
    assert read("displacement", reduce="max") == approx(1e-3 * np.sqrt(3), rel=1e-4)


@pytest.mark.parametrize("stiffness", [1e11, 1e6, 1])
def test_springs_alone_hold_a_body(stiffness):
    conditions = [
        condition("spring", faces("x == 0"), stiffness=[stiffness] * 3),
        condition("force", faces("x == 2"), [0.01, 0, 0]),
    ]
    read = Solved(box(2, 1, 1), section("solid", poisson=0), conditions, meshed(0.5), bed=faces("x == 0"))
    assert read("ux", [2, 0.3, 0.3]) == approx(0.01 / stiffness + 0.02 / YOUNG, rel=1e-8, abs=0)
    assert read("reaction", over="bed") == approx([-0.01, 0, 0], abs=1e-10)


def test_an_axisymmetric_spring_and_force_are_totals_over_the_circle():
    conditions = [
        condition("spring", edges("y == 0"), stiffness=[0, 1e9]),
        condition("force", edges("y == 2"), [0, 1e6]),
    ]
    read = Solved(rectangle(1, 2), section("solid"), conditions, meshed(0.5), space="axisymmetric")
    assert read.range("stress_yy") == approx([1e6 / np.pi] * 2)
    assert read("uy", [0, 2]) == approx(1e-3 + 2e6 / (np.pi * YOUNG))


@pytest.mark.parametrize("place", [points([0, 1]), points([1, 1]), edges("x == 0"), faces("x >= 0")])
def test_an_axisymmetric_force_on_the_axis_a_ring_or_the_body(place):
    conditions = [condition("roller", edges("y == 0")), condition("force", place, [0, -5])]
    read = Solved(rectangle(1, 1), section("solid"), conditions, meshed(0.5), space="axisymmetric")
    assert read("reaction") == approx([0, 5])


def test_a_lever_on_point_springs():
    conditions = [
        condition("spring", points([0, 0]), stiffness=[1e3, 1e3]),
        condition("spring", points([4, 0]), stiffness=[0, 2e3]),
        condition("force", points([0, 1]), [8, -4]),
    ]
    read = Solved(rectangle(4, 1), section("plane_stress"), conditions, meshed(0.5), far=points([4, 0]))
    assert read("reaction", over="far") == approx([0, 2])
    assert [read("uy", [0, 0]), read("uy", [4, 0])] == approx([-2e-3, -1e-3])


@pytest.mark.parametrize("shape", ["tet", "hex"])
def test_a_moment_bends_a_solid_purely(shape):
    conditions = [condition("fixed", faces("x == 0")), condition("moment", faces("x == 4"), [0, 0, 1e6])]
    read = Solved(box(4, 1, 0.5), section("solid", poisson=0), conditions, meshed(0.5, shape))
    assert read("uy", [4, 0.5, 0.25]) == approx(1e6 * 16 / (2 * YOUNG * 0.5 / 12))
    assert read.range("stress_xx") == approx([-12e6, 12e6])


@pytest.mark.parametrize(
    ("place", "arm"),
    [
        (points([4, 1, 1]), 4),
        (points("y == 1"), 2),
        (edges([4, 0.5, 1]), 4),
        (faces("z == 1"), 2),
        (solids("x >= 0"), 2),
    ],
)
@pytest.mark.parametrize("kind", ["force", "mass"])
def test_a_load_acts_at_its_regions_centroid(kind, place, arm):
    loads = {
        "force": [condition("force", place, [0, 0, -100])],
        "mass": [condition("mass", place, 10), condition("gravity", None, [0, 0, -10])],
    }
    supports = [condition("fixed", edges("x == 0 and z == 0")), condition("displacement", "prop", uz=0)]
    prop = edges("x == 4 and z == 0")
    read = Solved(box(4, 1, 1), section("solid", density=0), supports + loads[kind], meshed(1), prop=prop)
    assert read("reaction", over="prop") == approx([0, 0, 25 * arm])
    assert read("mass") == approx(10 * (kind == "mass"))


def test_a_hanging_bar_with_a_mass():
    conditions = [
        condition("fixed", edges("y == 3")),
        condition("gravity", None, [0, -10]),
        condition("mass", edges("y == 0"), 500),
    ]
    read = Solved(rectangle(1, 3), section("plane_stress", None, 0.1, poisson=0), conditions, meshed(0.5))
    assert read("uy", [0.5, 0]) == approx(-(DENSITY * 10 * 9 / 2 + 5000 * 3 / 0.1) / YOUNG)
    assert read("reaction") == approx([0, 29000], abs=1e-5)
    assert read("mass") == approx(2900)


def test_water_pressure_grows_with_depth():
    conditions = [condition("fixed", edges("y == 0")), condition("pressure", edges("x == 0"), "1e4*(3 - y)")]
    read = Solved(polygon([0, 0], [2, 0], [0, 3]), section("plane_strain", None, 2), conditions, meshed(0.5))
    assert read("reaction") == approx([-9e4, 0], abs=1e-4)


def test_load_cases_pick_their_own_supports_and_loads():
    conditions = [
        condition("fixed", edges("x == 0"), name="left"),
        condition("fixed", edges("x == 2"), name="right"),
        condition("traction", edges("x == 2"), [1e6, 0], name="pull"),
        condition("pressure", edges("x == 0"), 3e6, name="push"),
    ]
    cases = {"pulled": ["left", "pull"], "pushed": ["right", "push"]}
    studies = {name: {"kind": "static", "conditions": chosen} for name, chosen in cases.items()}
    read = Solved(rectangle(2, 1), section("plane_stress", poisson=0), conditions, meshed(0.5), studies=studies)
    assert [read("stress_xx", [1, 0.5], study=name) for name in cases] == approx([1e6, -3e6])
