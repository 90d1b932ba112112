"""Sparse direct solvers behind one interface. No solution leaves without its residual being checked."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, diags_array, triu
from scipy.sparse.linalg import splu

from fegui.arrays import Floats, Sparse
from fegui.errors import InputError, SolveError

Substitution = Callable[[Floats], Floats]

SMALL = 3000
"""Below this many unknowns SuperLU is done before PARDISO has loaded."""
GOOD = 1e-10
ACCEPTABLE = 1e-4
"""Round-off in a slender part leaves residuals far above machine precision in a perfectly useful answer."""


class Solution(NamedTuple):
    values: Floats
    residual: float
    solver: str


def solve(matrix: Sparse, right: Floats, *, positive_definite: bool = True) -> Solution:
    """Solve matrix·x = right. `residual` is |right − matrix·x| / |right| after scaling to a unit diagonal."""
    if not right.any():
        return Solution(np.zeros_like(right), 0.0, "none")
    scale = 1 / np.sqrt(np.maximum(np.abs(matrix.diagonal()), np.finfo(float).tiny))
    scaled = (diags_array(scale) @ matrix @ diags_array(scale)).tocsr()
    residual = np.inf
    for name in _solvers_for(len(right)):
        try:
            with _FACTORISERS[name](scaled, positive_definite) as substitute:
                values, residual = _refine(scaled, scale * right, substitute)
        except ArithmeticError:
            continue
        if residual <= ACCEPTABLE:
            return Solution(scale * values, residual, name)
    reached = f"leave a residual of {residual:.1e}" if np.isfinite(residual) else "are singular"
    raise SolveError(
        f"The equations {reached}, so there is no answer to trust. Look for a part that is barely held, "
        "for materials whose properties differ by many orders of magnitude, and for nearly flat cells."
    )


def _refine(matrix: Sparse, right: Floats, substitute: Substitution) -> tuple[Floats, float]:
    values, remainder, residual = np.zeros_like(right), right, np.inf
    for _ in range(4):
        trial = values + substitute(remainder)
        remainder = right - matrix @ trial
        reached = float(np.linalg.norm(remainder) / np.linalg.norm(right))
        if not reached < residual:
            break
        values, residual = trial, reached
        if residual <= GOOD:
            break
    return values, residual


def _solvers_for(size: int) -> list[str]:
    wanted = os.environ.get("FEGUI_SOLVER", "").lower()
    if wanted not in ("", "pardiso", "superlu"):
        raise InputError(f'FEGUI_SOLVER is "{wanted}". It can be "pardiso" or "superlu".')
    if wanted == "superlu" or (size < SMALL and not wanted) or _pardiso_module() is None:
        return ["SuperLU"]
    return ["PARDISO", "SuperLU"]


@cache
def _pardiso_module() -> Any:
    try:
        import pypardiso
    except (ImportError, OSError):
        return None
    return pypardiso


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


@contextmanager
def _pardiso(matrix: Sparse, positive_definite: bool) -> Iterator[Substitution]:
    module = _pardiso_module()
    stored = csr_matrix(triu(matrix, format="csr") if positive_definite else matrix)
    stored.sort_indices()
    solver = module.PyPardisoSolver(mtype=2 if positive_definite else 11, size_limit_storage=0)
    try:
        solver.factorize(stored)
        yield lambda right: solver.solve(stored, right)
    except module.pardiso_wrapper.PyPardisoError as error:
        if error.value == -2:
            raise MemoryError from error
        raise ArithmeticError(error) from error
    finally:
        solver.free_memory(everything=True)


_FACTORISERS = {"SuperLU": _superlu, "PARDISO": _pardiso}
