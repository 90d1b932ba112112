"""Quadrature rules on the reference cells. All weights are positive and all points lie inside."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats
from fegui.fem.shapes import HEXAHEDRON, LINE, PYRAMID, QUAD, TETRAHEDRON, TRIANGLE, VERTEX, WEDGE, Shape


class Rule(NamedTuple):
    points: Floats
    weights: Floats


def _triangle_orbit(a: float) -> tuple[float, ...]:
    return (a, a, 1 - 2 * a)


def _corner_orbit(a: float) -> tuple[float, ...]:
    return (a, a, a, 1 - 3 * a)


def _edge_orbit(a: float) -> tuple[float, ...]:
    return (a, a, 0.5 - a, 0.5 - a)


# Symmetric rules by the degree that they integrate, as (barycentric point, weight) up to permutation.
_SYMMETRIC = {
    TRIANGLE: {
        2: [(_triangle_orbit(1 / 6), 1 / 6)],
        4: [
            (_triangle_orbit(0.44594849091596488632), 0.11169079483900573285),
            (_triangle_orbit(0.09157621350977074346), 0.05497587182766093382),
        ],
    },
    TETRAHEDRON: {
        2: [(_corner_orbit((5 - 5**0.5) / 20), 1 / 24)],
        5: [
            (_corner_orbit(0.31088591926330060980), 0.01878132095300264180),
            (_corner_orbit(0.09273525031089122640), 0.01224884051939365826),
            (_edge_orbit(0.04550370412564964949), 0.00709100346284691107),
        ],
    },
}
_PRODUCTS = {QUAD: LINE, WEDGE: TRIANGLE, HEXAHEDRON: QUAD}
_CONES = {TRIANGLE: LINE, TETRAHEDRON: TRIANGLE}


@cache
def rule(shape: Shape, degree: int) -> Rule:
    """A rule that is exact for polynomials up to `degree`."""
    if shape is VERTEX:
        return Rule(np.zeros((1, 0)), np.ones(1))
    if shape is LINE:
        points, weights = np.polynomial.legendre.leggauss(degree // 2 + 1)
        return Rule((points[:, None] + 1) / 2, weights / 2)
    if shape in _PRODUCTS:
        return _product(rule(_PRODUCTS[shape], degree), rule(LINE, degree))
    if shape is PYRAMID:
        square = rule(QUAD, degree)
        return _cone(Rule(2 * square.points - 1, 4 * square.weights), degree)
    for exact_to, orbits in _SYMMETRIC[shape].items():
        if degree <= exact_to:
            rows = [(point[1:], weight) for orbit, weight in orbits for point in sorted(set(permutations(orbit)))]
            return Rule(np.array([point for point, _ in rows]), np.array([weight for _, weight in rows]))
    return _cone(rule(_CONES[shape], degree), degree)


def _product(base: Rule, height: Rule) -> Rule:
    points = np.hstack(
        [np.repeat(base.points, len(height.weights), axis=0), np.tile(height.points, (len(base.weights), 1))]
    )
    return Rule(points, np.outer(base.weights, height.weights).ravel())


def _cone(base: Rule, degree: int) -> Rule:
    """The base shrinks to a point as the last coordinate goes to 1."""
    dim = base.points.shape[1]
    points, weights = _product(base, rule(LINE, degree + dim))
    shrink = 1 - points[:, -1:]
    return Rule(np.hstack([points[:, :-1] * shrink, points[:, -1:]]), weights * shrink[:, 0] ** dim)
