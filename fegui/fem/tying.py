"""Assumed strains for shells (MITC): covariant strains are tied to a smaller space, so that thin shells do not lock.

Strains are listed along the reference axes r and s: rr, ss and twice rs for the membrane, r and s for the shear.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fegui.arrays import Floats
from fegui.fem.elements import Element
from fegui.fem.quadrature import rule
from fegui.fem.shapes import LINE, QUAD, TRIANGLE

Space = Callable[[Floats], Floats]
"""Its basis at some points: (point, component, function)."""


class Tying(NamedTuple):
    """`matrix` takes strains at `points` to the assumed ones at the quadrature points, both flat (point, component)."""

    points: Floats
    matrix: Floats


@cache
def shear_tying(element: Element) -> Tying:
    if element.shape is QUAD:
        return _on_quad(element, ((0, 1), (1, 0)))
    return _on_triangle(element, lambda points: _edge_space(points, element.order), lambda r, s: (r, s))


@cache
def membrane_tying(element: Element) -> Tying:
    """For second order."""
    if element.shape is QUAD:
        return _on_quad(element, ((0, 1), (1, 0), (0, 0)))
    return _on_triangle(element, lambda points: _each(_linear(points), 3), lambda r, s: (r * r, s * s, r * s))


def _on_quad(element: Element, extra_degrees: tuple[tuple[int, int], ...]) -> Tying:
    """Each component has one degree less along the axes that it differentiates along."""
    tied, matrices = [], []
    for component, extra in enumerate(extra_degrees):
        (r, along_r), (s, along_s) = (
            _on_line(element.order, bool(more), at) for more, at in zip(extra, element.rule.points.T, strict=True)
        )
        tied.append(np.stack(np.meshgrid(r, s, indexing="ij"), axis=-1).reshape(-1, 2))
        weights = (along_r[:, :, None] * along_s[:, None, :]).reshape(len(along_r), -1)
        matrices.append(np.kron(weights, np.diag(np.eye(len(extra_degrees))[component])))
    return Tying(np.vstack(tied), np.hstack(matrices))


def _on_line(order: int, is_whole: bool, wanted: Floats) -> tuple[Floats, Floats]:
    """Tying places, and their weights at the wanted ones. The whole degree keeps both ends, and then the mean."""
    places, functionals = rule(LINE, 2 * order - 1).points[:, 0], np.eye(order)
    if is_whole:
        inside, weights = rule(LINE, 4)
        places = np.array([0, 1, *inside[:, 0]][: 2 if order == 1 else None])
        functionals = np.eye(2) if order == 1 else block_diag(np.eye(2), weights)
    there, here = (np.vander(at, len(functionals)) for at in (places, wanted))
    return places, here @ np.linalg.solve(functionals @ there, functionals)


def _on_triangle(element: Element, space: Space, along_edge: Callable[[float, float], tuple[float, ...]]) -> Tying:
    """The strain along each edge is kept at its Gauss points, and in second order each component's mean."""
    corners, inside = np.array(TRIANGLE.corners, float), element.rule
    places = rule(LINE, 2 * element.order - 1).points[:, 0]
    edges = [(corners[first], corners[second] - corners[first]) for first, second in TRIANGLE.edges]
    points = np.array([start + place * step for start, step in edges for place in places])
    kept = [np.array([along_edge(*step)]) for _, step in edges for _ in places]
    if element.order > 1:
        kept.append(np.kron(inside.weights, np.eye(kept[0].size)))
        points = np.vstack([points, inside.points])
    functionals = block_diag(*kept)
    there, here = (space(at).reshape(-1, len(functionals)) for at in (points, inside.points))
    return Tying(points, here @ np.linalg.solve(functionals @ there, functionals))


def _edge_space(points: Floats, order: int) -> Floats:
    """Nédélec's: complete to one degree less than the element, with swirls of its own degree."""
    complete, leading = (_linear(points), points) if order > 1 else (np.ones((len(points), 1)),) * 2
    swirl = points[:, ::-1] * [-1, 1]
    return np.concatenate([_each(complete, 2), swirl[:, :, None] * leading[:, None, :]], axis=2)


def _linear(points: Floats) -> Floats:
    return np.column_stack([np.ones(len(points)), points])


def _each(functions: Floats, components: int) -> Floats:
    return np.stack([np.kron(np.eye(components), row) for row in functions])
