"""Forces with large displacements are the derivative of the energy, and tangents that of the forces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from fegui.model.model import Model
from fegui.physics.large.structure import LargeStructure
from fegui.studies.laying import lay_on
from tests.studies.builders import Solved, box, condition, edges, faces, meshed, points, rectangle, section
from tests.studies.frames import bar, beam, frame

STOUT = {"shape": "rectangle", "width": 0.2, "height": 0.3}
HELD = [condition("fixed", points("x >= 0"))]


def members(kind, dim, order=None, extra=()):
    corners = np.array([[0, 0, 0], [1, 0.3, 0.5], [1.2, 1.4, -0.2]])[:, :dim]
    space = "3d" if dim == 3 else "plane"
    return lambda: Solved(frame(*corners), kind, [*HELD, *extra], {"divisions": 1, "order": order}, space=space)


def body(kind, space):
    geometry, side = (box(1, 1, 1), faces) if space == "3d" else (rectangle(1, 1, (1, 0)), edges)
    conditions = [condition("fixed", side("y == 0")), condition("pressure", side("y == 1"), 1e10)]
    return lambda: Solved(
        geometry, section(kind), conditions, meshed(2, "hex" if space == "3d" else "quad"), space=space
    )


MODELS = {
    **{f"bar {order} in {dim}D": members(bar(), dim, order) for order in (1, 2, 3) for dim in (2, 3)},
    **{
        f"beam in {dim}D, shear {shear}": members(beam(**STOUT, shear=shear), dim)
        for dim in (2, 3)
        for shear in (False, True)
    },
    "released beam": members(beam(**STOUT), 2, extra=[condition("release", points([1, 0.3]))]),
    "plane stress": body("plane_stress", "plane"),
    "plane strain": body("plane_strain", "plane"),
    "axisymmetric": body("solid", "axisymmetric"),
    "solid": body("solid", "3d"),
}


def structure_of(name):
    solved = MODELS[name]()
    model = Model(solved.project.model)
    return LargeStructure(lay_on(model, solved.result.body.mesh), model.conditions)


@pytest.mark.parametrize("name", MODELS)
def test_against_finite_differences(name):
    structure, dice = structure_of(name), np.random.default_rng(1)
    unknowns, direction = 0.15 * dice.standard_normal(structure.size), dice.standard_normal(structure.size)
    ahead, behind = (structure.advanced(unknowns, step * direction) for step in (1e-6, -1e-6))
    now, later, earlier = map(structure.internal, (unknowns, ahead, behind))
    assert now.forces @ direction == pytest.approx((later.energy - earlier.energy) / 2e-6, rel=1e-7)
    wanted = (later.forces - earlier.forces) / 2e-6
    assert_allclose(now.tangent @ direction, wanted, atol=1e-7 * np.abs(wanted).max())
    if structure.pressures:
        wanted = (structure.following(ahead)[0] - structure.following(behind)[0]) / 2e-6
        assert_allclose(structure.following(unknowns)[1] @ direction, wanted, atol=1e-7 * np.abs(wanted).max())


@pytest.mark.parametrize("name", ["bar 1 in 3D", "beam in 3D, shear True", "solid"])
def test_a_large_rigid_turn_strains_nothing_and_a_small_motion_is_linear(name):
    structure, turn = structure_of(name), np.array([1.0, -2.0, 1.5])
    places = structure.domain.mesh.points
    nodal = np.hstack([Rotation.from_rotvec(turn).apply(places) - places, np.tile(turn, (len(places), 1))])
    at_rest = structure.internal(np.zeros(structure.size)).tangent.toarray()
    assert (
        np.abs(structure.internal(structure.from_nodes(nodal[:, : structure.shape[1]])).forces).max()
        < 1e-12 * at_rest.max()
    )
    assert_allclose(at_rest, structure.stiffness.toarray(), atol=1e-12 * at_rest.max())
