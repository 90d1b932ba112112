"""Models that have no answer are refused in words that name the fault, and their sound neighbours are not."""

import numpy as np
import pytest
from pytest import approx

import fegui
from fegui.fem.elements import ELEMENTS
from fegui.fem.mesh import Block
from tests.fem.grids import as_feature, grid
from tests.studies.builders import (
    SOLID_MESHES,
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
    sector,
    warmed,
)

SHEET, SOLID = section("plane_stress"), section("solid")
CLAMP = condition("fixed", edges("x == 0"))


def refusal(*arguments, **keys):
    with pytest.raises(fegui.InputError) as caught:
        Solved(*arguments, **keys)
    return str(caught.value)


@pytest.mark.parametrize(
    ("support", "words"),
    [
        (condition("force", edges("x == 0"), [1, 0]), "slide and rotate in every direction"),
        (condition("roller", edges("x == 0")), "slide along y"),
        (condition("roller", edges([1.5, 0.5])), "slide along (0.71, -0.71)"),
        (condition("fixed", points([0, 0])), "rotate about z"),
        (condition("displacement", edges("y == 0"), ux=0), "slide along y and to rotate about z"),
        (condition("spring", edges("y == 0"), stiffness=[0, 1e6]), "slide along x"),
    ],
)
def test_free_motions_in_the_plane(support, words):
    message = refusal(polygon([0, 0], [2, 0], [1, 1], [0, 1]), SHEET, [support], meshed(0.5))
    assert f'"plate" is free to {words}.' in message.replace("(-0.71, 0.71)", "(0.71, -0.71)")


@pytest.mark.parametrize(
    ("support", "words"),
    [
        (condition("roller", faces("z == 0")), "slide along x and y and to rotate about z"),
        (condition("roller", faces("z == 0 or y == 0")), "slide along x"),
        (condition("fixed", edges("y == 0 and z == 0")), "rotate about x"),
        (condition("fixed", points([0, 0, 0])), "rotate about x, y and z"),
        (condition("fixed", points([0, 0, 0], [2, 1, 1])), "rotate about (0.82, 0.41, 0.41)"),
    ],
)
def test_free_motions_in_space(support, words):
    assert f'"block" is free to {words}.' in refusal(box(2, 1, 1), SOLID, [support], meshed(1))


def test_a_ring_is_free_only_along_its_axis():
    ring, mesh = rectangle(1, 1, (1, 0)), meshed(0.5)
    assert "along the axis" in refusal(ring, SOLID, [condition("roller", edges("x == 1"))], mesh, space="axisymmetric")
    Solved(ring, SOLID, [condition("displacement", points([1, 0]), uy=0)], mesh, space="axisymmetric")


@pytest.mark.parametrize(("shape", "order"), SOLID_MESHES)
def test_a_cylinder_can_spin_in_its_bore(shape, order):
    plug = {"kind": "cylinder", "name": "plug", "base": [0, 0, 0], "axis": [0, 0, 2], "radius": 1}
    rollers = [condition("roller", faces([1, 0, 1], [0, 0, 0]))]
    assert "is free to rotate about z." in refusal(plug, SOLID, rollers, meshed(0.7, shape, order))


@pytest.mark.parametrize("order", [1, 2])
def test_a_ball_can_turn_in_its_seat_and_a_bend_in_its_groove(order):
    rollers, mesh = [condition("roller", faces("x > -9"))], meshed(0.8, order=order)
    ball = {"kind": "sphere", "name": "ball", "center": [0, 0, 0], "radius": 1}
    assert "is free to rotate about x, y and z." in refusal(ball, SOLID, rollers, mesh)
    ring = [
        {"kind": "circle", "name": "round", "center": [2, 0], "radius": 1},
        {"kind": "revolve", "name": "ring", "profile": "round", "origin": [0, 0, 0], "axis": [0, 1, 0], "angle": 2},
    ]
    assert "is free to rotate about y." in refusal(
        ring, SOLID, [condition("roller", faces([3 * np.cos(1), 0, -3 * np.sin(1)]))], mesh
    )


@pytest.mark.parametrize(("order", "degrees"), [(1, 90), (2, 90), (2, 25)])
def test_a_shoe_can_slide_round_its_arc(order, degrees):
    rollers = [condition("roller", edges(polar(2, degrees / 2)))]
    assert "free to rotate about z" in refusal(sector(1, 2, 0, degrees), SHEET, rollers, meshed(1.2, order=order))


@pytest.mark.parametrize("order", [1, 2])
def test_an_oval_cannot_spin_in_its_bore(order):
    oval = {"kind": "ellipse", "name": "oval", "center": [0, 0], "radii": [1.05, 1]}
    conditions = [condition("roller", edges("x > -9")), condition("force", faces("x > -9"), [0, 1])]
    assert Solved(oval, SHEET, conditions, meshed(0.4, order=order))("reaction") == approx([0, -1], abs=1e-9)


def test_a_second_body_is_named_if_it_is_loose_or_hinged():
    first, mesh = rectangle(1, 1), meshed(0.5)
    loose = refusal([first, rectangle(1, 1, (2, 0), "stray")], SHEET, [CLAMP], mesh)
    hinged = refusal([first, rectangle(1, 1, (1, 1), "flap")], SHEET, [CLAMP], mesh)
    assert '"stray" is free to slide and rotate' in loose and '"flap" is free to rotate about z' in hinged
    assert "plate" not in loose + hinged


@pytest.mark.parametrize(("corner", "axes"), [((1, 1, 0), "z"), ((1, 1, 1), "x, y and z")])
def test_solids_hinged_at_an_edge_or_a_corner(corner, axes):
    blocks = [box(1, 1, 1), box(1, 1, 1, corner=corner, name="flap")]
    message = refusal(blocks, SOLID, [condition("fixed", faces("x == 0"))], meshed(1))
    assert f'"flap" is free to rotate about {axes}.' in message


def test_an_arch_of_three_hinges_stands_unless_they_are_in_line():
    def arch(foot):
        halves = [polygon([0, 0], [1, 1], [0, 1], name="left"), polygon([1, 1], foot, [2, 1], name="right")]
        conditions = [condition("fixed", points([0, 0], foot)), condition("force", points([1, 1]), [0, -2])]
        return Solved(halves, SHEET, conditions, meshed(0.5), foot=points([0, 0]))

    assert arch([2, 0])("reaction", over="foot") == approx([1, 1])
    with pytest.raises(fegui.InputError, match="free to rotate"):
        arch([2, 2])


def test_cells_of_an_imported_mesh_that_share_one_node(tmp_path):
    corners = [[0, 0], [1, 0.5], [0, 1], [2, 0], [2, 1]]
    bow_tie = as_feature(tmp_path, corners, [Block.loose(ELEMENTS["triangle"], np.array([[0, 1, 2], [1, 3, 4]]))])
    assert "free to rotate about z" in refusal(bow_tie, SHEET, [CLAMP])


def test_a_body_without_a_temperature_level():
    bodies, mesh = [rectangle(1, 1), rectangle(1, 1, (2, 0), "stray")], meshed(0.5)
    idle = condition("convection", edges("x == 3"), coefficient=0, ambient=300)
    message = refusal(bodies, SHEET, [condition("temperature", edges("x == 0"), 300), idle], mesh)
    assert 'level of the temperature in "stray"' in message


def test_convection_on_the_axis_has_no_area_to_set_a_level():
    film = [condition("convection", edges("x == 0"), coefficient=10, ambient=300)]
    assert "level of the temperature" in refusal(sector(1, 2), SOLID, film, meshed(0.5), space="axisymmetric")


def test_conflicts_name_the_two_conditions_that_disagree():
    conditions = [
        {**CLAMP, "name": "clamp"},
        condition("roller", edges("x == 0"), name="wall"),
        condition("displacement", edges("y == 0"), ux=1e-3, name="drag"),
    ]
    lines = refusal(rectangle(1, 1), SHEET, conditions, meshed(0.5)).splitlines()
    assert len(lines) == 2 and all('"drag" conflict' in line for line in lines)


def test_other_conflicts():
    plate, mesh = rectangle(1, 1), meshed(0.5)
    twice = [condition("temperature", edges("x == 0"), value) for value in (300, 301)]
    assert "conflict" in refusal(plate, SHEET, twice, mesh)
    torn = [condition("displacement", edges("y == 0"), ux=1e-3, uy=0)]
    assert "the axis conflict" in refusal(plate, SOLID, torn, mesh, space="axisymmetric")


@pytest.mark.parametrize(
    ("missing", "conditions", "studies"),
    [
        ("young", [CLAMP], None),
        ("poisson", [CLAMP], None),
        ("density", [CLAMP, condition("gravity", None, [0, -10])], None),
        ("expansion", [CLAMP], warmed(400)),
        ("conductivity", [condition("temperature", edges("x == 0"), 300)], None),
    ],
)
def test_a_missing_property_is_named(missing, conditions, studies):
    sheet = section("plane_stress", **{missing: None})
    assert f"has no {missing}" in refusal(rectangle(1, 1), sheet, conditions, meshed(1), studies=studies)


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (condition("pressure", edges("x == 1"), 1), "between two bodies"),
        (condition("pressure", points([2, 0]), 1), "needs edges"),
        (condition("moment", points([2, 0]), 1), "no lever"),
    ],
)
def test_a_load_on_an_unfit_region(load, words):
    assert words in refusal([rectangle(1, 1), rectangle(1, 1, (1, 0), "next")], SHEET, [CLAMP, load], meshed(1))


@pytest.mark.parametrize("name", ["triangle", "quad", "triangle6", "tetra", "hexahedron", "hexahedron20"])
def test_a_node_pushed_through_its_neighbours(name, tmp_path):
    mesh = grid(ELEMENTS[name], 2)
    moved = mesh.points + 0.7 * (mesh.points == 0.5).all(axis=1, keepdims=True)
    clamp = condition("fixed", points("x == 0"))
    assert "inverted" in refusal(as_feature(tmp_path, moved, mesh.cells), SOLID if mesh.dim == 3 else SHEET, [clamp])


def test_a_body_across_the_axis():
    conditions = [condition("roller", edges("y == 0"))]
    assert "x < 0" in refusal(rectangle(2, 1, (-1, 0)), SOLID, conditions, meshed(1), space="axisymmetric")


def test_a_support_too_weak_for_the_arithmetic_fails_the_study():
    conditions = [
        condition("spring", edges("x == 0"), stiffness=[1e-9] * 2),
        condition("force", edges("x == 1"), [1, 0]),
    ]
    with pytest.raises(fegui.SolveError, match="no answer to trust"):
        Solved(rectangle(1, 1), SHEET, conditions, meshed(0.2))
