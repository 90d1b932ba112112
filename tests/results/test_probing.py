"""What probes read where regions meet, overlap, or are part of each other."""

import numpy as np
import pytest
from pytest import approx

import fegui
from fegui.fem.elements import ELEMENTS
from tests.fem.grids import as_feature, grid
from tests.studies.builders import (
    FLAT_MESHES,
    YOUNG,
    Solved,
    box,
    condition,
    edges,
    faces,
    meshed,
    points,
    rectangle,
    section,
)

SHEET = section("plane_stress", poisson=0)
SIDES = {"left": edges("x == 0"), "right": edges("x == 2"), "bottom": edges("y == 0"), "top": edges("y == 1")}


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES)
def test_each_side_gets_its_own_heat_at_a_corner(shape, order):
    conditions = [condition("temperature", name, "300 + 2*x + 3*y") for name in SIDES]
    read = Solved(rectangle(2, 1), SHEET, conditions, meshed(0.5, shape, order), **SIDES)
    assert [read("heat_flow", over=name) for name in SIDES] == approx([-100, 100, -300, 300])


def test_a_held_side_and_a_cooled_one_do_not_share_their_corner():
    conditions = [condition("temperature", "left", 400), condition("convection", "top", coefficient=500, ambient=300)]
    read = Solved(rectangle(2, 1), SHEET, conditions, meshed(0.25), **SIDES)
    lost = 500 * 2 * (read("temperature", reduce="mean", over="top") - 300)
    assert [read("heat_flow", over=name) for name in SIDES] == approx([lost, 0, 0, -lost])


@pytest.mark.parametrize("order", [1, 2])
def test_reactions_on_parts_of_a_support_follow_the_thickness(order):
    layers = [rectangle(2, 0.25, name="thin"), rectangle(2, 0.75, (0, 0.25), "thick")]
    sections = [section("plane_stress", faces([1, 0.1]), 0.1, poisson=0), section("plane_stress", None, 2, poisson=0)]
    conditions = [condition("fixed", "left"), condition("traction", "right", [1000, 0])]
    read = Solved(layers, sections, conditions, meshed(0.3, order=order), part=edges([0, 0.1]), **SIDES)
    assert read("reaction", over="part") == approx([-25, 0], abs=1e-7)
    assert read("reaction", over="left") == approx([-1525, 0], abs=1e-7)
    assert read("reaction", over="top") == read("reaction", over="right") == [0, 0]


def test_supports_that_overlap_count_once_and_carry_loads_put_on_them():
    conditions = [
        *(condition(kind, "left") for kind in ("fixed", "roller")),
        condition("fixed", points([0, 0])),
        condition("force", "right", [10, 0]),
        condition("force", "left", [0, 7]),
    ]
    read = Solved(rectangle(2, 1), SHEET, conditions, meshed(0.5), body=faces("x >= 0"), **SIDES)
    for region in (None, "left", "body"):
        assert read("reaction", over=region) == approx([-10, -7])


def test_nodes_stand_for_the_edges_that_they_fill_and_the_reverse(tmp_path):
    mesh = grid(ELEMENTS["quad8"], 4)
    feature = as_feature(tmp_path, mesh.points, mesh.cells)
    regions = {"nodes": points("x == 0"), "side": edges("x == 0"), "body": faces("x >= 0")}
    pull = condition("force", edges("x == 1"), [8, 0])
    halves = [condition("fixed", edges(f"x == 0 and y {sign} 0.5")) for sign in ("<=", ">=")]
    for supports in (halves, [condition("fixed", "nodes")]):
        read = Solved(feature, SHEET, [*supports, pull], **regions)
        for name in regions:
            assert read("reaction", over=name) == approx([-8, 0], abs=1e-9)


def test_a_source_is_read_apart_from_the_surface_that_it_lies_on():
    conditions = [
        condition("heat_source", "spot", power=5),
        condition("convection", "top", coefficient=10, ambient=300),
    ]
    read = Solved(rectangle(2, 1), SHEET, conditions, meshed(0.5), spot=points([0, 1]), **SIDES)
    assert [read("heat_flow", over=name) for name in ("spot", "top", None)] == approx([5, -5, 0], abs=1e-9)


def test_heat_flow_between_two_bodies_is_refused_rather_than_read_as_zero():
    conditions = [condition("temperature", "left", 300), condition("heat_flux", "right", 7)]
    halves = [rectangle(1, 1), rectangle(1, 1, (1, 0), "next")]
    read = Solved(halves, SHEET, conditions, meshed(0.5), joint=edges("x == 1"), **SIDES)
    assert read("heat_flux_x", reduce="mean", over="joint") == approx(-7)
    with pytest.raises(fegui.InputError, match="between two bodies"):
        read("heat_flow", over="joint")


def test_means_are_weighted_by_the_true_measure():
    conditions = [condition("temperature", faces("x >= 0"), "300 + x")]
    regions = {"axis": edges("x == 0"), "corners": points("y == 0"), **SIDES}
    read = Solved(rectangle(2, 1), section("solid"), conditions, meshed(0.5), space="axisymmetric", **regions)
    means = [read("temperature", reduce="mean", over=name) - 300 for name in (None, "top", "axis", "corners")]
    assert means == approx([4 / 3, 4 / 3, 0, 1], abs=1e-9)


def test_derived_stresses_of_a_known_tensor():
    shear = condition("displacement", faces("x >= 0"), ux="0.001*y", uy=0, uz="0.001*z")
    read = Solved(box(1, 1, 1), section("solid", poisson=0), [shear], meshed(1))
    middle, unit = [0.5] * 3, YOUNG * 1e-3
    assert [read(f"stress_{rank}", middle) / unit for rank in (1, 2, 3)] == approx([1, 0.5, -0.5])
    assert read("von_mises", middle) / unit == approx(np.sqrt(1.75))


@pytest.mark.parametrize("order", [1, 2])
def test_points_on_the_true_surface_are_found_and_those_outside_are_refused(order):
    ball = {"kind": "sphere", "name": "ball", "center": [0, 0, 0], "radius": 1}
    read = Solved(ball, section("solid"), [condition("temperature", faces("x > -9"), 300)], meshed(0.5, order=order))
    for direction in np.random.default_rng(5).normal(size=(15, 3)):
        assert read("temperature", direction / np.linalg.norm(direction)) == approx(300)
    with pytest.raises(fegui.InputError, match="outside"):
        read("temperature", [0, 0, 1.2])
