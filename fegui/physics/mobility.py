"""Refusing bodies that are not held, with the motion in words."""

from collections.abc import Sequence

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError, Problem, Where
from fegui.fem.constraints import Hold
from fegui.fem.freedom import free_modes
from fegui.model.formulas import AXES
from fegui.physics import elasticity
from fegui.physics.domain import Domain

_CONDITIONS: Where = ("conditions",)


def require_held(domain: Domain, holds: Sequence[Hold]) -> None:
    modes = elasticity.axial_mode if domain.axisymmetric else elasticity.rigid_modes
    problems = []
    for bodies, free in free_modes(domain.mesh, holds, modes):
        motion = "slide along the axis (y)" if domain.axisymmetric else describe_motion(free, domain.mesh.dim)
        subject = "The body {} is" if len(bodies) == 1 else "The joined bodies {} are"
        message = f"{subject.format(domain.describe_bodies(bodies))} free to {motion}. Add a support that holds that."
        problems.append(Problem(message, _CONDITIONS, entities=tuple(bodies.tolist())))
    if problems:
        raise InputError(*problems[:10])


def require_temperature_level(domain: Domain, holds: Sequence[Hold]) -> None:
    problems = [
        Problem(
            f"Nothing sets the level of the temperature in {domain.describe_bodies(bodies)}. "
            "Give it a temperature, convection or radiation condition.",
            _CONDITIONS,
            entities=tuple(bodies.tolist()),
        )
        for bodies, _ in free_modes(domain.mesh, holds, lambda points: np.ones((len(points), 1, 1)))
    ]
    if problems:
        raise InputError(*problems[:10])


def describe_motion(free: Floats, dim: int) -> str:
    """`free` spans the free mixes of the modes of `elasticity.rigid_modes`."""
    if free.shape[0] == free.shape[1]:
        return "slide and rotate in every direction"
    turns, amounts, mixes = np.linalg.svd(free[dim:])
    count = int((amounts > 1e-2).sum())
    slides = free[:dim] @ mixes[count:].T
    motions = [f"slide along {describe_directions(slides)}"] if slides.size else []
    if count:
        motions.append(f"rotate about {describe_directions(turns[:, :count]) if dim == 3 else 'z'}")
    return " and to ".join(motions)


def describe_directions(basis: Floats) -> str:
    """An orthonormal basis by the axes that it holds, and by components for the rest."""
    aligned = np.linalg.norm(basis, axis=1) > 0.9995
    words = [axis for axis, whole in zip(AXES, aligned, strict=False) if whole]
    for direction in np.linalg.svd(basis * ~aligned[:, None])[0].T[: basis.shape[1] - len(words)]:
        direction = direction * np.sign(direction[np.abs(direction).argmax()])
        words.append(f"({', '.join(f'{value:g}' for value in (direction.round(2) + 0.0).tolist())})")
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
