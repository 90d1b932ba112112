"""Properties that every element must have. A new one in ELEMENTS joins by itself."""

from itertools import product
from math import factorial, prod

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from vtkmodules import vtkCommonDataModel
from vtkmodules.vtkCommonCore import vtkIdList, vtkPoints

from fegui.fem import orders, quality, shapes, topology
from fegui.fem.assembly import Pattern
from fegui.fem.elements import ELEMENTS
from fegui.fem.locate import interpolation
from fegui.fem.mapping import Continuum, Mapping, measures
from fegui.fem.mesh import Block, Mesh, numbered
from fegui.fem.quadrature import rule
from fegui.fem.recovery import Zones
from fegui.model.materials import Material
from fegui.model.sections import Solid
from fegui.physics import elasticity
from tests.fem.grids import CELLS, distorted, grid

WITH_EXTENT = [element for element in ELEMENTS.values() if element.dim]
every_element = pytest.mark.parametrize("element", ELEMENTS.values(), ids=repr)
every_extended_element = pytest.mark.parametrize("element", WITH_EXTENT, ids=repr)
every_cell = pytest.mark.parametrize("element", CELLS, ids=repr)


def random_points(element, count=20):
    mixes = np.random.default_rng(2).dirichlet(np.ones(element.corner_count), count)
    return mixes @ np.array(element.shape.corners, float)


def powers_up_to(degree, dim):
    return [powers for powers in product(range(degree + 1), repeat=dim) if sum(powers) <= degree]


def single(element, points):
    return Mesh(points, numbered([Block.loose(element, np.arange(len(points))[None], 0)]))


def curved_nodes(element):
    return element.nodes + np.random.default_rng(3).uniform(-0.03, 0.03, element.nodes.shape)


def stiffness_of(mesh, axisymmetric=False):
    moduli = elasticity.hooke(Solid.model_construct(), Material.model_construct(young=1, poisson=0.3), mesh.dim)
    (cells,) = mesh.cells
    matrices = elasticity.stiffness(Continuum(mesh, np.ones(len(cells)), axisymmetric).sample(cells), moduli)
    return Pattern(mesh.cells, len(mesh.points)).assemble([(cells.nodes, matrices)], mesh.dim).toarray()


def zero_modes(matrix):
    strengths = np.linalg.eigvalsh(matrix)
    assert strengths[0] > -1e-12 * strengths[-1]
    return (strengths < 1e-10 * strengths[-1]).sum()


@every_element
def test_each_function_is_one_at_its_node_and_zero_at_the_others(element):
    assert_allclose(element.values(element.nodes), np.eye(len(element.nodes)), atol=1e-11)


@every_element
def test_functions_sum_to_one(element):
    assert_allclose(element.values(random_points(element)).sum(axis=1), 1, atol=1e-12)


@every_extended_element
def test_gradients_match_finite_differences(element):
    points = random_points(element)
    steps = 1e-6 * np.eye(element.dim)
    differences = [(element.values(points + step) - element.values(points - step)) / 2e-6 for step in steps]
    assert_allclose(element.gradients(points), np.stack(differences, axis=-1), atol=1e-7)


@every_extended_element
def test_polynomials_of_its_order_are_reproduced(element):
    points, powers = random_points(element), np.array(powers_up_to(element.order, element.dim))
    nodal, exact = ((some[:, None] ** powers).prod(axis=-1) for some in (element.nodes, points))
    assert_allclose(element.values(points) @ nodal, exact, atol=1e-12)


@every_extended_element
def test_on_a_side_it_is_that_sides_element(element):
    for dim in range(element.dim):
        for side, local in element.sides(dim):
            expected = np.zeros((20, len(element.nodes)))
            expected[:, local] = side.values(random_points(side))
            assert_allclose(element.values(expected @ element.nodes), expected, atol=1e-11)


def exact_integral(shape, powers):
    """Dirichlet's integral over a simplex, and products of it."""

    def simplex(*powers):
        return prod(map(factorial, powers)) / factorial(sum(powers) + len(powers))

    if shape.is_simplex:
        return simplex(*powers)
    if shape is shapes.WEDGE:
        return simplex(*powers[:2]) * simplex(powers[2])
    if shape is shapes.PYRAMID:
        x, y, z = powers
        base = 0 if x % 2 or y % 2 else 4 / ((x + 1) * (y + 1))
        return base * factorial(x + y + 2) * factorial(z) / factorial(x + y + z + 3)
    return prod(map(simplex, powers))


@pytest.mark.parametrize("shape", dict.fromkeys(e.shape for e in WITH_EXTENT), ids=lambda shape: shape.name)
@pytest.mark.parametrize("degree", range(1, 8))
def test_quadrature_is_exact_to_its_degree(shape, degree):
    points, weights = rule(shape, degree)
    assert (weights > 0).all()
    assert_allclose(shape.clamp(points), points, atol=1e-15)
    for powers in powers_up_to(degree, shape.dim):
        assert weights @ (points**powers).prod(axis=1) == pytest.approx(exact_integral(shape, powers), abs=1e-14)


@every_cell
def test_facets_are_turned_outward_and_enclose_the_cell(element):
    mesh = single(element, curved_nodes(element))
    flow = np.zeros((element.dim, element.dim))
    for facets in topology.boundary(mesh.cells):
        samples = Continuum(mesh, np.ones(1)).sample(facets, rule(facets.element.shape, 8))
        assert ((samples.normals * (samples.positions - element.shape.centre)).sum(axis=-1) > 0).all()
        flow += np.einsum("epi,epj,ep->ij", samples.positions, samples.normals, samples.weights)
    assert_allclose(flow, measures(mesh.points, mesh.cells[0])[0] * np.eye(element.dim), atol=1e-5)


@every_cell
def test_mirroring_turns_a_cell_inside_out(element):
    nodes = curved_nodes(element)
    upright, mirrored = single(element, nodes), single(element, nodes[element.mirrored])
    assert_allclose(measures(mirrored.points, mirrored.cells[0]), -measures(nodes, upright.cells[0]))
    assert quality.cell_quality(upright) > 0 > quality.cell_quality(mirrored)
    assert (len(quality.inverted_cells(upright)), len(quality.inverted_cells(mirrored))) == (0, 1)


def vtk_cell(element):
    cell = vtkCommonDataModel.vtkGenericCell()
    cell.SetCellType(element.vtk_type)
    assert cell.GetNumberOfPoints() == len(element.nodes)
    for index, point in enumerate(np.pad(element.nodes, ((0, 0), (0, 3 - element.dim)))):
        cell.GetPoints().SetPoint(index, point)
        cell.GetPointIds().SetId(index, index)
    return cell


@every_extended_element
def test_nodes_are_in_vtks_order(element):
    cell = vtk_cell(element)
    theirs = np.reshape(cell.GetRepresentativeCell().GetParametricCoords(), (-1, 3))[:, : element.dim]
    # VTK's reference pyramid is a collapsed cube, so there the edges tell the order.
    if element.shape is not shapes.PYRAMID:
        assert_allclose(theirs, element.nodes, atol=1e-12)
    if element.dim > 1:
        edges = (cell.GetEdge(index) for index in range(cell.GetNumberOfEdges()))
        listed = {frozenset(map(edge.GetPointId, range(edge.GetNumberOfPoints()))) for edge in edges}
        assert listed == {frozenset(local.tolist()) for _, local in element.sides(1)}


@pytest.mark.parametrize("element", [element for element in CELLS if element.dim == 3], ids=repr)
def test_vtk_finds_a_positive_volume(element):
    corners = vtkPoints()
    vtk_cell(element).Triangulate(0, vtkIdList(), corners)
    tetrahedra = np.reshape([corners.GetPoint(index) for index in range(corners.GetNumberOfPoints())], (-1, 4, 3))
    volume = np.linalg.det(tetrahedra[:, 1:] - tetrahedra[:, :1]).sum() / 6
    assert volume == pytest.approx(exact_integral(element.shape, (0, 0, 0)))


@every_cell
def test_only_rigid_motions_store_no_energy(element):
    nodes = curved_nodes(element)
    matrix = stiffness_of(single(element, nodes))
    modes = elasticity.rigid_modes(nodes).reshape(len(matrix), -1)
    assert_allclose(matrix, matrix.T, atol=1e-13)
    assert_allclose(matrix @ modes, 0, atol=1e-12)
    assert zero_modes(matrix) == {2: 3, 3: 6}[element.dim]
    if element.dim == 2:
        assert zero_modes(stiffness_of(single(element, nodes + 0.1), axisymmetric=True)) == 1


@every_cell
def test_stiffness_turns_with_the_cell_and_ignores_where_it_is(element):
    nodes = curved_nodes(element)
    turn = Rotation.from_rotvec([0.3, -0.8, 0.5] if element.dim == 3 else [0, 0, 0.9]).as_matrix()
    turn = turn[: element.dim, : element.dim]
    every_node = np.kron(np.eye(len(nodes)), turn)
    expected = every_node @ stiffness_of(single(element, nodes)) @ every_node.T
    assert_allclose(stiffness_of(single(element, nodes @ turn.T + 1000)), expected, atol=1e-10)


@every_cell
def test_neighbours_share_whole_facets(element):
    mesh = distorted(element)
    assert sum(measures(mesh.points, facets).sum() for facets in topology.boundary(mesh.cells)) == pytest.approx(
        2 * element.dim
    )
    assert measures(mesh.points, mesh.cells[0]).sum() == pytest.approx(1)
    assert not len(quality.inverted_cells(mesh)) and not len(quality.overlapping_cells(mesh))


@every_cell
@pytest.mark.parametrize("squash", [1, 1e-3])
def test_points_are_found_in_curved_and_thin_cells(element, squash):
    mesh, scale = distorted(element), [1, squash, 1][: element.dim]
    wanted = np.vstack([np.random.default_rng(4).random((40, element.dim)), mesh.points[::3]]) * scale
    weights, found = interpolation(mesh.points * scale, mesh.cells, np.vstack([wanted, [[1.5] * element.dim]]))
    assert found[:-1].all() and not found[-1]
    assert_allclose((weights @ mesh.points)[:-1], wanted / scale, atol=1e-9)


@every_cell
def test_recovery_returns_a_field_that_the_gradient_can_hold(element):
    mesh = grid(element, 2)
    (cells,) = mesh.cells
    slope = np.arange(1.0, element.dim + 1)[:, None] * (element.order - 1)
    sampled = Mapping(mesh.points, cells, element.rule.points).positions @ slope + 7
    assert_allclose(Zones(mesh, np.zeros(len(cells), int)).recover([(cells, sampled)]), mesh.points @ slope + 7)


@pytest.mark.parametrize("element", [element for element in CELLS if element.order == 1], ids=repr)
def test_raising_the_order_keeps_the_shape_and_shares_new_nodes(element):
    mesh = distorted(element)
    points, (cells,) = orders.to_second_order(mesh.points, mesh.cells)
    assert_allclose(measures(points, cells), measures(mesh.points, mesh.cells[0]))
    assert len(np.unique(points.round(9), axis=0)) == len(points)


@pytest.mark.parametrize(("place", "is_inverted"), [(0.5, False), (0.25, False), (0.2, True)])
def test_a_middle_node_must_stay_in_the_middle_half(place, is_inverted):
    nodes = ELEMENTS["triangle6"].nodes.copy()
    nodes[3, 0] = place
    assert len(quality.inverted_cells(single(ELEMENTS["triangle6"], nodes))) == is_inverted
