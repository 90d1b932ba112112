"""Sparse solvers behind one interface. No solution leaves without its residual being checked."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import splu

from fegui.arrays import Floats, Sparse
from fegui.errors import InputError, SolveError
from fegui.linalg import pardiso
from fegui.linalg.two_level import TwoLevel

Substitution = Callable[[Floats], Floats]

SMALL = 250_000
"""With fewer entries than this, SuperLU is done before PARDISO has loaded."""
LARGE = 20_000
"""From this many unknowns on, iterating beats factorising where there is a coarse space."""
GOOD = 1e-10
"""A residual, as a fraction of the right side."""
ROUND_OFF = 1e-14
"""A residual, as a fraction of the solution. In a slender part that is much more, and no solver can do better."""

_ITERATIVE = "conjugate gradients"
ILL_CONDITIONED = (
    "Look for a part that is very slender or barely held, for materials whose properties differ by many orders of "
    "magnitude, and for nearly flat cells."
)


class Solution(NamedTuple):
    """`residual` is |right − matrix·x| / |right| after scaling to a unit diagonal."""

    values: Floats
    residual: float
    solver: str


class Factors:
    """Solves matrix·x = right for one right side after another. Use it in a `with`, which frees the memory.

    A solver that fails, or whose answer leaves a residual, makes way for the next. `coarse` gives a prolongation from
    fewer unknowns, with which a large positive definite system is first tried by iteration.
    """

    def __init__(
        self, matrix: Sparse, *, positive_definite: bool = True, coarse: Callable[[], Sparse] | None = None
    ) -> None:
        self._positive_definite = positive_definite
        self._solvers = _solvers_for(matrix, positive_definite and coarse is not None)
        self._coarse, self._largest = coarse, 0.0
        self._substitute: Substitution | None = None
        self._memory = ExitStack()
        matrix, diagonal = csr_array(matrix), np.abs(matrix.diagonal())
        if not (diagonal > 0).all() or not np.isfinite(matrix.data).all():
            raise _untrusted(np.inf)
        self._scale = 1 / np.sqrt(diagonal)
        entries = matrix.data * self._scale[matrix.indices]
        entries *= np.repeat(self._scale, np.diff(matrix.indptr))
        self._matrix = csr_array((entries, matrix.indices.copy(), matrix.indptr), matrix.shape)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._release()

    def solve(self, right: Floats) -> Solution:
        if np.abs(self._scale * right).max(initial=0) < 1e-140:  # so small that its square would underflow
            return Solution(np.zeros_like(right), 0.0, "none")
        residual, right = np.inf, self._scale * right
        self._largest = max(self._largest, size := float(np.linalg.norm(right)))
        while self._solvers:
            name = self._solvers[0]
            with suppress(ArithmeticError):
                self._substitute = self._substitute or self._prepare(name)
                # Each further digit costs an iteration as much as the first, so a mere correction is not refined.
                scale = self._largest if name == _ITERATIVE else size
                values, residual, trusted = _refined(self._matrix, right, self._substitute, scale)
                if trusted:
                    return Solution(self._scale * values, residual, name)
            self._release()
            del self._solvers[0]
        raise _untrusted(residual)

    def _prepare(self, name: str) -> Substitution:
        if name != _ITERATIVE or self._coarse is None:
            return self._memory.enter_context(_FACTORISERS[name](self._matrix, self._positive_definite))
        prolongation = csr_array(diags_array(1 / self._scale) @ self._coarse())
        coarse = csr_array(prolongation.T.tocsr() @ (self._matrix @ prolongation))
        factorise = _FACTORISERS[_solvers_for(coarse, False)[0]]
        iteration = TwoLevel(self._matrix, prolongation, self._memory.enter_context(factorise(coarse, True)))
        return lambda right: iteration.solve(right, 0.3 * GOOD * self._largest)

    def _release(self) -> None:
        self._substitute = None
        self._memory.close()


def solve(matrix: Sparse, right: Floats, *, positive_definite: bool = True) -> Solution:
    with Factors(matrix, positive_definite=positive_definite) as factors:
        return factors.solve(right)


def _refined(matrix: Sparse, right: Floats, substitute: Substitution, size: float) -> tuple[Floats, float, bool]:
    """The solution, its residual over `size`, and whether that is small enough."""
    values, remainder = np.zeros_like(right), right
    for _ in range(4):
        values = values + substitute(remainder)
        remainder = right - matrix @ values
        residual = float(np.linalg.norm(remainder) / size)
        if not np.isfinite(residual):
            break
        if residual <= min(GOOD + ROUND_OFF * np.linalg.norm(values) / size, 0.5):
            return values, residual, True
    return values, residual, False


def _untrusted(residual: float) -> SolveError:
    reached = f"leave a residual of {residual:.1e}" if np.isfinite(residual) else "are singular"
    return SolveError(f"The equations {reached}, so there is no answer to trust. {ILL_CONDITIONED}")


def _solvers_for(matrix: Sparse, can_iterate: bool) -> list[str]:
    wanted = os.environ.get("FEGUI_SOLVER", "").lower()
    if wanted not in ("", "pardiso", "superlu"):
        raise InputError(f'FEGUI_SOLVER is "{wanted}". It can be "pardiso" or "superlu".')
    first = [_ITERATIVE] if can_iterate and matrix.shape[0] >= LARGE and not wanted else []
    if wanted == "superlu" or (matrix.nnz < SMALL and not wanted) or pardiso.library() is None:
        return [*first, "SuperLU"]
    return [*first, "PARDISO", "SuperLU"]


@contextmanager
def _superlu(matrix: Sparse, positive_definite: bool) -> Iterator[Substitution]:
    try:
        factors = splu(
            matrix.tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0 if positive_definite else 0.01,
            options={"SymmetricMode": True},
        )
    except RuntimeError as error:
        raise ArithmeticError(error) from error
    yield factors.solve


_FACTORISERS = {"SuperLU": _superlu, "PARDISO": pardiso.factorised}
