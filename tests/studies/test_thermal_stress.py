"""Thermal stress against closed forms."""

import numpy as np
import pytest
from pytest import approx

from tests.studies.builders import (
    CONDUCTIVITY,
    EXPANSION,
    FLAT_MESHES,
    POISSON,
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
    solids,
    warmed,
)

RESTRAINED = YOUNG * EXPANSION * 100
"""The size of the stress in a bar that is warmed by 100 K between walls."""


def body(kind, space, walls, studies, order=2, shape=None):
    geometry, facets = (box(2, 1, 1), faces) if space == "3d" else (rectangle(2, 1), edges)
    conditions = [condition("roller", facets(walls + " or z == 0" * (space == "3d")))]
    return Solved(geometry, section(kind), conditions, meshed(0.5, shape, order), space=space, studies=studies)


SPACES = [("plane_stress", "plane"), ("plane_strain", "plane"), ("solid", "axisymmetric"), ("solid", "3d")]


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("kind", "space"), SPACES)
def test_free_expansion(kind, space, order):
    read = body(kind, space, "x == 0 or y == 0", warmed(400), order)
    is_long = kind == "plane_strain"
    assert read("ux", reduce="max") == approx(2e-3 * (1 + POISSON * is_long))
    assert read.range("stress_xx") == approx([0, 0], abs=1e-9 * RESTRAINED)
    assert read.range("stress_zz") == approx([-RESTRAINED * is_long] * 2, abs=1e-9 * RESTRAINED)
    assert read("strain_energy") == approx(RESTRAINED * 1e-3 * is_long, abs=1e-3)
    assert not read.warnings


@pytest.mark.parametrize(("kind", "space"), SPACES)
def test_a_bar_between_walls(kind, space):
    read = body(kind, space, "x == 0 or y == 0 or y == 1", warmed(400))
    assert read.range("stress_yy") == approx([-RESTRAINED / (1 - POISSON * (kind == "plane_strain"))] * 2)


def test_a_body_that_is_held_all_over():
    read = Solved(
        box(1, 1, 1), section("solid"), [condition("fixed", solids("x >= 0"))], meshed(1), studies=warmed(400)
    )
    assert read.range("stress_xx") == approx([-RESTRAINED / (1 - 2 * POISSON)] * 2)


def test_a_linear_temperature_bends_without_stress():
    conditions = [condition("displacement", edges("x == 0"), ux=0), condition("displacement", points([0, 0]), uy=0)]
    read = Solved(rectangle(5, 1), section("plane_stress"), conditions, meshed(0.5), studies=warmed("300 + 100*y"))
    assert read("uy", [5, 0]) == approx(-1e-3 * 25 / 2)
    assert read("von_mises", reduce="max") < 1e-8 * RESTRAINED


@pytest.mark.parametrize("shape", ["triangle", "quad"])
def test_bimetal_strip(shape):
    """Timoshenko's curvature for layers of equal thickness, away from the free end."""
    layers = [rectangle(10, 0.5, name="lower"), rectangle(10, 0.5, (0, 0.5), "upper")]
    sections = [section("plane_stress", faces([5, 0.2]), young=YOUNG / 2, expansion=2e-5), section("plane_stress")]
    conditions = [condition("displacement", edges("x == 0"), ux=0), condition("displacement", points([0, 0]), uy=0)]
    read = Solved(layers, sections, conditions, meshed(0.25, shape), studies=warmed(400))
    assert read("uy", [4, 0]) == approx(24e-3 / (14 + 2 + 0.5) * 4**2 / 2, rel=1e-5)


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES)
def test_a_long_rod_that_heats_itself(shape, order):
    """A parabolic temperature, 100 K higher on the axis, from a heat study. The ends cannot move."""
    conditions = [
        condition("roller", edges("y == 0 or y == 0.1")),
        condition("temperature", edges("x == 1"), 300),
        condition("heat_source", faces("x >= 0"), density=400 * CONDUCTIVITY),
    ]
    studies = {**warmed({"study": "heat"}), "heat": {"kind": "heat"}}
    mesh = meshed(0.05 if order == 2 else 0.01, shape, order)
    read = Solved(rectangle(1, 0.1), section("solid"), conditions, mesh, space="axisymmetric", studies=studies)
    stress = RESTRAINED / (1 - POISSON)
    assert read("stress_zz", [1, 0.05]) == approx(stress / 2, rel=0.005 if order == 2 else 0.04)
    assert read("stress_xx", [0, 0.05]) == approx(-stress / 4, rel=0.01)
    assert read("ux", [1, 0.05]) == approx((1 + POISSON) * 1e-3 / 2, rel=1e-3)
    assert read("heat_flow", study="heat") == approx(0, abs=1e-6 * 40 * CONDUCTIVITY * np.pi)
