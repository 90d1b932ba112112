"""Patch tests and convergence rates for every kind of cell, through a mesh file and the public interface."""

import numpy as np
import pytest
from pytest import approx

from tests.fem.grids import CELLS, as_feature, distorted, grid
from tests.studies.builders import POISSON, SHEAR, YOUNG, Solved, condition, edges, faces, section, solids

LAME = 2 * SHEAR * POISSON / (1 - 2 * POISSON)
every_cell = pytest.mark.parametrize("element", CELLS, ids=repr)


def solved(folder, mesh, conditions, space=None, regions=None, **material):
    kind = "plane_strain" if mesh.dim == 2 and not space else "solid"
    feature = as_feature(folder, mesh.points, mesh.cells)
    return Solved(feature, section(kind, **material), conditions, space=space, **(regions or {}))


def skin(dim):
    return (edges if dim == 2 else faces)(" or ".join(f"{axis} == {end}" for axis in "xyz"[:dim] for end in (0, 1)))


def linear(slopes):
    return " + ".join(f"{slope}*{axis}" for slope, axis in zip(slopes, "xyz", strict=False))


@every_cell
def test_a_linear_displacement_gives_its_even_stress(element, tmp_path):
    dim = element.dim
    slopes = np.array([[2, 1, -3], [4, -1, 2], [1, 5, 3]])[:dim, :dim] * 1e-4
    given = {f"u{axis}": linear(row) for axis, row in zip("xyz", slopes, strict=False)}
    side = (edges if dim == 2 else faces)("x == 1")
    read = solved(tmp_path, distorted(element), [condition("displacement", skin(dim), **given)], regions={"side": side})
    stress = SHEAR * (slopes + slopes.T) + LAME * np.trace(slopes) * np.eye(dim)
    for i, j in zip(*np.triu_indices(dim), strict=True):
        assert read.range(f"stress_{'xyz'[i]}{'xyz'[j]}") == approx([stress[i, j]] * 2, rel=1e-9)
    assert read("uy", [0.4, 0.55, 0.3][:dim]) == approx(slopes[1] @ [0.4, 0.55, 0.3][:dim], rel=1e-9)
    assert read("strain_energy") == approx((stress * slopes).sum() / 2, rel=1e-9)
    assert read("reaction", over="side") == approx(stress[0].tolist(), rel=1e-9)


@every_cell
def test_a_traction_gives_its_even_stress(element, tmp_path):
    facets = edges if element.dim == 2 else faces
    walls = facets(" or ".join(f"{axis} == 0" for axis in "xyz"[: element.dim]))
    pull = condition("traction", facets("x == 1"), [1e6, 0, 0][: element.dim])
    read = solved(tmp_path, distorted(element), [condition("roller", walls), pull])
    assert read.range("stress_xx") == approx([1e6] * 2, rel=1e-9)
    assert read("ux", reduce="max") == approx(1e6 / YOUNG * (1 - POISSON**2 if element.dim == 2 else 1), rel=1e-9)


@pytest.mark.parametrize("element", [element for element in CELLS if element.dim == 2], ids=repr)
def test_a_squeezed_cylinder_has_an_even_stress_up_to_its_axis(element, tmp_path):
    mesh = distorted(element.of_order(1)) if element.order == 1 else grid(element, 2)
    conditions = [condition("roller", edges("y == 0")), condition("pressure", edges("x == 1"), 1e6)]
    read = solved(tmp_path, mesh, conditions, "axisymmetric")
    assert read.range("stress_xx") + read.range("stress_zz") == approx([-1e6] * 4, rel=1e-9)


@every_cell
def test_a_linear_temperature_gives_its_even_flux(element, tmp_path):
    dim = element.dim
    slopes, conductivity = [30, -20, 10][:dim], [2, 3, 5][:dim]
    given = [condition("temperature", skin(dim), f"300 + {linear(slopes)}")]
    side = (edges if dim == 2 else faces)("x == 1")
    read = solved(tmp_path, distorted(element), given, regions={"side": side}, conductivity=conductivity)
    for axis, slope, along in zip("xyz", slopes, conductivity, strict=False):
        assert read.range(f"heat_flux_{axis}") == approx([-along * slope] * 2, rel=1e-9)
    assert read("heat_flow", over="side") == approx(60, rel=1e-9)


def rate(element, folder, conditions, error, **material):
    """Of the error's energy norm, which is the root of the error in an energy."""
    meshes = (grid(element, divisions) for divisions in ((4, 8) if element.dim + element.order < 5 else (4, 6)))
    sizes, errors = zip(
        *((m.cell_count ** (-1 / m.dim), error(solved(folder, m, conditions, **material))) for m in meshes), strict=True
    )
    return np.log(errors[0] / errors[1]) / np.log(sizes[0] / sizes[1]) / 2


def wave(dim, cosines=""):
    return "*".join(f"{'cos' if axis in cosines else 'sin'}(pi*{axis})" for axis in "xyz"[:dim])


@every_cell
def test_elastic_energy_converges_at_the_elements_order(element, tmp_path):
    """The body force is that of ux = 0.001·sin(πx)·sin(πy)·sin(πz)."""
    dim, scale = element.dim, 1e-3 * np.pi**2 / 8000
    along = LAME + SHEAR + dim * SHEAR
    across = (f"{-scale * (LAME + SHEAR)}*{wave(dim, 'x' + axis)}" for axis in "yz"[: dim - 1])
    conditions = [condition("fixed", skin(dim)), condition("gravity", None, [f"{scale * along}*{wave(dim)}", *across])]
    energy = 1e-6 * np.pi**2 * along / 2 ** (dim + 1)
    found = rate(element, tmp_path, conditions, lambda read: energy - read("strain_energy"))
    assert element.order - 0.15 < found < element.order + 0.35


@every_cell
def test_temperature_converges_at_the_elements_order(element, tmp_path):
    """T = 300 + x·exp(−x). With an even source, the mean temperature is a measure of the energy."""
    facets, cells = (edges, faces) if element.dim == 2 else (faces, solids)
    conditions = [condition("temperature", facets("x == 0"), 300), condition("heat_source", cells("x >= 0"), density=1)]
    mean = 301 - 2 / np.e
    found = rate(
        element, tmp_path, conditions, lambda read: mean - read("temperature", reduce="mean"), conductivity="exp(x)"
    )
    assert element.order - 0.15 < found < element.order + 0.35
