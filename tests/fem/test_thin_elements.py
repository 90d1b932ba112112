"""Properties that every shell and member element must have."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from fegui.fem.elements import ELEMENTS
from fegui.fem.mapping import Samples
from fegui.physics.elasticity import rigid_modes
from fegui.physics.member_cells import MemberCells
from fegui.physics.shell_cells import ShellCells
from tests.fem.test_elements import single, zero_modes

SHELLS = [element for element in ELEMENTS.values() if element.dim == 2 and element.name != "quad8"]
"""An eight-node shell gains a middle node when it is read."""
SURFACES = {"flat": (0, 0, 0), "cylinder": (0.3, 0, 0), "dome": (0.3, 0.2, 0), "saddle": (0.3, -0.3, 0.2)}
every_shell = pytest.mark.parametrize("element", SHELLS, ids=repr)
every_surface = pytest.mark.parametrize("surface", SURFACES)
every_member = pytest.mark.parametrize(("is_bar", "shear"), [(True, 0), (False, 0), (False, 0.3)])


def nodes_on(element, surface):
    corners = element.nodes[: element.corner_count] + np.random.default_rng(1).uniform(
        -0.1, 0.1, (element.corner_count, 2)
    )
    x, y = (element.of_order(1).values(element.nodes) @ corners).T
    return np.column_stack([x, y, np.array(SURFACES[surface]) @ [x * x, y * y, x * y]])


def shell_stiffness(element, points):
    (block,) = single(element, np.zeros((len(points), element.dim))).cells
    samples, at_nodes = (
        Samples(points, block, at, element.rule, np.ones(1), False) for at in (element.rule.points, element.nodes)
    )
    return ShellCells(samples, at_nodes.normals, np.zeros(1, bool), 0.1, 1.0, 0.3).stiffness()[0]


def rigid_motions(points):
    turns = np.broadcast_to(np.eye(6)[3:], (len(points), 3, 6))
    return np.concatenate([rigid_modes(points), turns], axis=1).reshape(-1, 6)


def member(is_bar, shear):
    rigidities = np.array([[5.0, shear, 2 * shear, 0.7, 0.2, 0.4]]) * ([1, 0, 0, 0, 0, 0] if is_bar else 1)
    inertias = np.array([[3, 3, 3, 0.03, 0.01, 0.02]]) * ([1, 1, 1, 0, 0, 0] if is_bar else 1)
    return MemberCells(np.array([2.0]), rigidities, inertias, np.array([is_bar]))


@every_shell
@every_surface
def test_only_rigid_motions_leave_a_shell_unstrained(element, surface):
    points = nodes_on(element, surface)
    stiffness = shell_stiffness(element, points)
    assert_allclose(stiffness @ rigid_motions(points), 0, atol=1e-13)
    assert zero_modes(stiffness) == 6


@every_shell
@every_surface
def test_a_shell_is_the_same_when_turned_renumbered_or_upside_down(element, surface):
    points = nodes_on(element, surface)
    r, s = element.nodes.T
    shifted = element.numbers_of(np.column_stack([1 - s - r * element.shape.is_simplex, r]))
    turned = Rotation.from_rotvec([0.3, 1.2, -0.8]).apply(points)
    wanted = np.linalg.eigvalsh(shell_stiffness(element, points))
    for other in (turned, points[shifted], points[element.mirrored]):
        assert_allclose(np.linalg.eigvalsh(shell_stiffness(element, other)), wanted, rtol=1e-4, atol=1e-14)


@every_member
def test_only_rigid_motions_leave_a_member_unstrained(is_bar, shear):
    stiffness = member(is_bar, shear).stiffness[0]
    assert_allclose(stiffness @ rigid_motions(np.array([[0, 0, 0], [2.0, 0, 0]])), 0, atol=1e-13)
    assert zero_modes(stiffness) == (11 if is_bar else 6)


@every_member
def test_a_member_has_the_inertia_of_a_rod(is_bar, shear):
    motions = rigid_motions(np.array([[-1.0, 0, 0], [1, 0, 0]]))
    wanted = np.array([6, 6, 6, 0, 2, 2]) + np.array([0, 0, 0, 0.06, 0.02, 0.04]) * (not is_bar)
    assert_allclose(motions.T @ member(is_bar, shear).mass()[0] @ motions, np.diag(wanted), atol=1e-13)


@every_member
def test_tension_resists_a_turn_as_it_does_in_a_string(is_bar, shear):
    turn = rigid_motions(np.array([[0, 0, 0], [2.0, 0, 0]]))[:, 5]
    geometric = member(is_bar, shear).geometric_stiffness(np.tile([7.0, 0, 0, 0, 0, 0], (1, 3, 1)))[0]
    assert turn @ geometric @ turn == pytest.approx(7 * 2)
