"""Estimates against true errors, and adaptive meshes against closed forms.

A conforming solution misses the exact energy by the square of its error, which gives the true error without a second
solve.
"""

import math

import numpy as np
import pytest

import fegui
from fegui.fem.quadrature import rule
from tests.studies.builders import (
    CONDUCTIVITY,
    EXPANSION,
    FLAT_MESHES,
    POISSON,
    SOLID_MESHES,
    YOUNG,
    Solved,
    box,
    condition,
    edges,
    extruded,
    faces,
    meshed,
    points,
    polar,
    polygon,
    rectangle,
    section,
    sector,
    solids,
)

ELL = polygon([-1, -1], [0, -1], [0, 0], [1, 0], [1, 1], [-1, 1])
ELL_ENERGY = 0.2140758027  # of −Δu = 1 with u = 0 on the boundary, by NGSolve at order 8 on a graded mesh


def heated(geometry, mesh, dim=2, **study):
    skin, body = (edges, faces) if dim == 2 else (faces, solids)
    conditions = [condition("temperature", skin("x > -9"), 300), condition("heat_source", body("x > -9"), density=1)]
    kind = section("plane_strain" if dim == 2 else "solid", conductivity=1)
    return Solved(geometry, kind, conditions, mesh, studies={"only": {"kind": "heat", **study}})


def true_error_of_ell(result):
    nodal = result.zones.joined(result.fields["temperature"])[:, 0] - 300
    energy = sum((s.interpolate(nodal) * s.weights).sum() for s in map(result.body.sample, result.body.mesh.cells))
    return math.sqrt(1 - energy / ELL_ENERGY)


def ring(mesh, **study):
    """A quarter of a thick ring under an inner pressure, and its exact energy."""
    conditions = [
        condition("roller", edges("x == 0 or y == 0")),
        condition("pressure", edges(polar(1, 45)), 1e6),
    ]
    solved = Solved(
        sector(1, 2), section("plane_stress"), conditions, mesh, studies={"only": {"kind": "static", **study}}
    )
    return solved, 0.5 * 1e6 * (1e6 / YOUNG * (5 / 3 + POISSON)) * math.pi / 2


def true_error_of_sine(result):
    """Against T = 300 + Π sin(πxᵢ), by quadrature."""
    nodal, squares = result.zones.joined(result.fields["temperature"]), np.zeros(2)
    for block in result.body.mesh.cells:
        samples = result.body.sample(block, rule(block.element.shape, 6))
        sines = np.sin(np.pi * samples.positions)
        exact = np.pi * sines.prod(axis=-1, keepdims=True) / np.tan(np.pi * samples.positions)
        for row, field in enumerate((exact - samples.gradient_of(nodal)[..., 0], exact)):
            squares[row] += ((field**2).sum(axis=-1) * samples.weights).sum()
    return math.sqrt(squares[0] / squares[1])


def sine(shape, order, **study):
    dim = 3 if shape in ("tet", "wedge", "hex") else 2
    skin, body = (edges, faces) if dim == 2 else (faces, solids)
    density = f"{dim}*pi**2*" + "*".join(f"sin(pi*{axis})" for axis in "xyz"[:dim])
    conditions = [
        condition("temperature", skin("x > -9"), 300),
        condition("heat_source", body("x > -9"), density=density),
    ]
    kind = section("plane_strain" if dim == 2 else "solid", conductivity=1)
    mesh = meshed(0.08 * order if dim == 3 else 0.06, shape, order)
    return Solved(
        rectangle(1, 1) if dim == 2 else box(1, 1, 1),
        kind,
        conditions,
        mesh,
        studies={"only": {"kind": "heat", **study}},
    )


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES + SOLID_MESHES)
def test_the_estimate_is_near_the_true_error_of_a_smooth_field(shape, order):
    solved = sine(shape, order)
    assert 0.8 < solved("error_estimate") / true_error_of_sine(solved.result) < 1.25


@pytest.mark.parametrize("shape", ["triangle", "quad", "tet"])
def test_so_is_the_projection_on_first_order_cells(shape):
    solved = sine(shape, 1, estimator="projection")
    assert 0.8 < solved("error_estimate") / true_error_of_sine(solved.result) < 1.25


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES)
def test_the_l_shape_converges_at_the_optimal_rate_and_its_corner_is_recognised(shape, order):
    tolerance = 0.025 if order == 1 else 0.001
    solved = heated(ELL, meshed(0.3, shape, order), adapt={"tolerance": tolerance})
    meshes = [*solved.result.passes, solved.result][-5:]
    errors = [true_error_of_ell(result) for result in meshes]
    slope = np.polyfit(np.log([result.summary["dofs"] for result in meshes]), np.log(errors), 1)[0]
    assert slope < -0.9 * order / 2
    assert solved("error_estimate") <= tolerance and 0.8 < solved("error_estimate") / errors[-1] < 1.25
    assert "heat flux is singular at (0, 0) mm:" in solved.warnings


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES)
def test_new_nodes_lie_on_the_true_arcs_and_the_load_is_kept(shape, order):
    tolerance = 0.02 if order == 1 else 0.001
    solved, energy = ring(meshed(0.7, shape, order), adapt={"tolerance": tolerance})
    radii = np.linalg.norm(solved.result.body.mesh.points, axis=1)
    assert radii.min() == pytest.approx(1, abs=1e-9) and (np.abs(radii - 1) < 1e-9).sum() > 20
    assert solved("volume") == pytest.approx(0.75 * math.pi, rel=1e-3 if order == 1 else 1e-6)
    assert solved("reaction") == pytest.approx([-1e6, -1e6])
    assert solved("strain_energy") == pytest.approx(energy, rel=3 * tolerance**2)
    assert not solved.warnings


def test_a_solid_is_refined_on_its_cylinders():
    conditions = [
        condition("temperature", faces([*polar(1, 45), 0.2]), 400),
        condition("temperature", faces([*polar(3, 45), 0.2]), 300),
    ]
    studies = {"only": {"kind": "heat", "adapt": {"tolerance": 0.004}}}
    solved = Solved(extruded(sector(1, 3), 0.4), section("solid"), conditions, meshed(1.2), studies=studies)
    assert solved("heat_flow", over="region0") == pytest.approx(
        CONDUCTIVITY * 100 * 0.4 * math.pi / 2 / math.log(3), rel=1e-4
    )
    assert solved("volume") == pytest.approx(0.8 * math.pi, rel=1e-5) and not solved.warnings


@pytest.mark.parametrize(("shape", "order"), FLAT_MESHES + SOLID_MESHES)
def test_a_mesh_refined_by_hand_passes_the_patch_test(shape, order):
    dim = 3 if shape in ("tet", "wedge", "hex") else 2
    side = edges if dim == 2 else faces
    conditions = [
        condition("roller", side(" or ".join(f"{axis} == 0" for axis in "xyz"[:dim]))),
        condition("traction", side("x == 2"), [1e6, 0, 0][:dim]),
    ]
    refine = [{"on": points([2, 0, 0][:dim]), "levels": 3}, {"on": edges([1, 1, 1][:dim])}]
    geometry, kind = (rectangle(2, 1), "plane_stress") if dim == 2 else (box(2, 1, 1), "solid")
    solved = Solved(geometry, section(kind), conditions, meshed(0.6, shape, order, refine=refine))
    volumes = solved.result.cell_totals["volume"]
    assert volumes.min() < volumes.max() / 7**dim
    assert solved.range("stress_xx") == pytest.approx([1e6, 1e6])
    assert solved("reaction")[0] == pytest.approx(-1e6) and solved("error_estimate") < 1e-7


def test_a_jump_between_materials_is_no_error():
    layers = [rectangle(1, 1), rectangle(1, 1, (1, 0), "second")]
    sections = [section("plane_strain"), section("plane_strain", faces("x >= 1"), conductivity=0.5)]
    conditions = [condition("temperature", edges("y == 0"), 400), condition("temperature", edges("y == 1"), 300)]
    assert Solved(layers, sections, conditions, meshed(0.3))("error_estimate") < 1e-8


def test_a_body_without_stress_is_not_refined():
    studies = {
        "only": {"kind": "static", "temperature": 400, "reference_temperature": 300, "adapt": {"tolerance": 0.01}}
    }
    solved = Solved(
        rectangle(1, 1),
        section("plane_stress"),
        [condition("roller", edges("x == 0 or y == 0"))],
        meshed(0.5),
        studies=studies,
    )
    assert solved.result.summary["passes"] == 1 and solved.result.summary["converged"]


def test_a_point_source_stops_at_the_level_limit_with_the_rest_converged():
    conditions = [
        condition("heat_source", points([0, 0]), power=25),
        condition("temperature", edges(polar(1, 45)), 300),
    ]
    quarter = polygon([0, 0], [1, 0], [0, 1], arcs={1: polar(1, 45)})
    studies = {"only": {"kind": "heat", "adapt": {"tolerance": 0.01, "max_level": 8}}}
    solved = Solved(quarter, section("plane_strain"), conditions, meshed(0.3), studies=studies)
    facts = solved.result.summary
    assert facts["converged"] is False and facts["purged_error_estimate"] <= 0.01 and facts["dofs"] < 6000
    assert "8 levels" in solved.warnings and "singular at (0, 0)" in solved.warnings
    assert solved("temperature", [0.1, 0]) - 300 == pytest.approx(
        100 / (2 * math.pi * CONDUCTIVITY) * math.log(10), rel=1e-3
    )


def test_the_limit_on_unknowns_is_kept_and_told():
    solved = heated(ELL, meshed(0.3), adapt={"tolerance": 1e-5, "max_dofs": 3000})
    assert 1500 < solved.result.summary["dofs"] <= 3000 and solved.result.summary["converged"] is False
    assert "3,000 unknowns" in solved.warnings and true_error_of_ell(solved.result) < 0.01


def test_a_number_of_passes_overrides_the_tolerance():
    solved = heated(ELL, meshed(0.3), adapt={"tolerance": 0.5, "passes": 2})
    assert solved.result.summary["passes"] == 3 and "short of" not in solved.warnings


@pytest.mark.parametrize("adapt", [None, {"tolerance": 0.003}])
def test_thermal_stress_takes_the_temperatures_of_an_adapted_mesh(adapt):
    conditions = [
        condition("temperature", edges(polar(1, 45)), 400),
        condition("temperature", edges(polar(2, 45)), 300),
        condition("roller", edges("x == 0 or y == 0")),
    ]
    studies = {
        "warm": {"kind": "heat", "adapt": {"tolerance": 0.001}},
        "stress": {"kind": "static", "temperature": {"study": "warm"}, "reference_temperature": 300, "adapt": adapt},
    }
    solved = Solved(sector(1, 2), section("plane_stress"), conditions, meshed(0.7), studies=studies)
    hoop = YOUNG * EXPANSION * 100 / (2 * math.log(2)) * (1 - 8 / 3 * math.log(2))
    assert solved("stress_yy", [1, 0]) == pytest.approx(hoop, rel=0.01)


def test_regions_of_an_imported_mesh_do_not_grow(tmp_path):
    conditions = [
        condition("temperature", edges("x == 1"), 300),
        condition("heat_flux", edges("y == 0 and x < 0.4"), 1000),
    ]
    Solved(rectangle(1, 1), section("plane_strain"), conditions[:1], meshed(0.25, "quad", 1)).project.export_mesh(
        tmp_path / "a.msh"
    )
    imported = {"kind": "mesh", "name": "sheet", "file": tmp_path / "a.msh"}
    studies = {"only": {"kind": "heat", "adapt": {"tolerance": 0.02}}}
    solved = Solved(imported, section("plane_strain"), conditions, studies=studies)
    assert solved.result.summary["passes"] > 2 and solved.result.body.mesh.cells[0].element.name == "quad"
    assert solved("heat_flow", over="region1") == pytest.approx(250)

    solved.project.save(tmp_path / "adapted.fegui")
    opened = fegui.load(tmp_path / "adapted.fegui")
    assert opened.probe(read="heat_flow", over="region1") == pytest.approx(250)
    assert opened.probe(read="error_estimate") == solved("error_estimate")
    assert len(opened._data.results["only"].passes) == len(solved.result.passes)
