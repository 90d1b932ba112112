"""Conjugate gradients for second-order solids, whose direct factors would take most of the time and memory.

The preconditioner smooths with a Chebyshev polynomial, and solves exactly on the first-order cells.
"""

from collections.abc import Callable

import numpy as np

from fegui.arrays import Floats, Sparse

MAX_ITERATIONS = 250
_DEGREE, _SMOOTHED = 2, 8
"""Of the polynomial, and the share of the spectrum, from its top, that it damps."""


class TwoLevel:
    """`matrix` has a unit diagonal. `solve_coarse` inverts prolongationᵀ·matrix·prolongation."""

    def __init__(self, matrix: Sparse, prolongation: Sparse, solve_coarse: Callable[[Floats], Floats]) -> None:
        self._matrix, self._up, self._down, self._solve_coarse = (
            matrix,
            prolongation,
            prolongation.T.tocsr(),
            solve_coarse,
        )
        mode = np.random.default_rng(0).standard_normal(matrix.shape[0])
        for _ in range(15):
            mode = matrix @ (mode / np.linalg.norm(mode))
        self._highest = 1.2 * float(np.linalg.norm(mode))

    def solve(self, right: Floats, allowed: float) -> Floats:
        """To a residual of that size. Raises `ArithmeticError` as soon as it is clear that this would take too long."""
        values, remainder, size = np.zeros_like(right), right.copy(), float(np.linalg.norm(right))
        direction, product = np.zeros_like(right), 1.0
        for iteration in range(MAX_ITERATIONS):
            if (left := float(np.linalg.norm(remainder))) <= allowed:
                return values
            if iteration >= 50 and left > size * (allowed / size) ** ((iteration - 40) / MAX_ITERATIONS):
                break
            better = self._precondition(remainder)
            product, previous = float(remainder @ better), product
            if not product > 0:
                break
            direction = better + product / previous * direction
            response = self._matrix @ direction
            length = product / float(direction @ response)
            values += length * direction
            remainder -= length * response
        raise ArithmeticError("the iteration stalls")

    def _precondition(self, right: Floats) -> Floats:
        values = self._smooth(right)
        values += self._up @ self._solve_coarse(self._down @ (right - self._matrix @ values))
        return values + self._smooth(right - self._matrix @ values)

    def _smooth(self, right: Floats) -> Floats:
        centre, radius = self._highest * (1 + 1 / _SMOOTHED) / 2, self._highest * (1 - 1 / _SMOOTHED) / 2
        step, damping = right / centre, radius / centre
        values = step
        for _ in range(_DEGREE - 1):
            right = right - self._matrix @ step
            damping, previous = 1 / (2 * centre / radius - damping), damping
            step = damping * (previous * step + 2 / radius * right)
            values = values + step
        return values
