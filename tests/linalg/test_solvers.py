"""Both solvers, and what happens when one of them is wrong."""

from contextlib import contextmanager

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.sparse import csr_array, diags_array

from fegui.errors import InputError, SolveError
from fegui.linalg import pardiso, solvers

COUNT = 200
EXACT = np.random.default_rng(6).normal(size=COUNT)


def chain(skew=0.0):
    return diags_array([-1 - skew, 2.0, -1 + skew], offsets=[-1, 0, 1], shape=(COUNT, COUNT)).tocsr()


@pytest.fixture(params=["SuperLU", "PARDISO"])
def solver(request, monkeypatch):
    if request.param == "PARDISO" and pardiso.library() is None:
        pytest.skip("PARDISO is not installed")
    monkeypatch.setenv("FEGUI_SOLVER", request.param)
    return request.param


@pytest.mark.parametrize("skew", [0, 0.4])
def test_factors_serve_several_right_sides(solver, skew):
    with solvers.Factors(chain(skew), positive_definite=not skew) as factors:
        for wanted in (EXACT, EXACT[::-1] * 1e-20):
            solution = factors.solve(chain(skew) @ wanted)
            assert_allclose(solution.values, wanted, rtol=1e-8)
            assert solution.solver == solver and solution.residual < 1e-12


def test_unknowns_of_very_different_sizes(solver):
    scale = 10.0 ** np.linspace(-12, 12, COUNT)
    matrix = diags_array(scale) @ chain() @ diags_array(scale)
    assert_allclose(solvers.solve(matrix, matrix @ (EXACT / scale)).values * scale, EXACT, rtol=1e-8)


def test_unsorted_rows_are_solved_and_left_as_they_are(solver):
    reversed_columns = chain()[:, ::-1].sorted_indices()
    matrix = csr_array((reversed_columns.data, COUNT - 1 - reversed_columns.indices, reversed_columns.indptr))
    assert_allclose(solvers.solve(matrix, chain() @ EXACT).values, EXACT, rtol=1e-8)
    assert (matrix != chain()).nnz == 0


@pytest.mark.parametrize("rows", [[[1, -1], [-1, 1]], [[1, 0], [0, 0]], [[1, np.nan], [np.nan, 1]]])
def test_equations_without_a_solution_are_refused(solver, rows):
    with pytest.raises(SolveError, match="no answer to trust"):
        solvers.solve(csr_array(np.array(rows, float)), np.ones(2))


def test_nothing_to_solve(solver):
    assert solvers.solve(csr_array((0, 0)), np.zeros(0)).values.size == 0


def _fail(values):
    raise ArithmeticError


@pytest.mark.parametrize(
    "spoil", [np.zeros_like, np.flip, lambda x: x * np.nan, lambda x: 1.3 * x, lambda x: x + 1e9, _fail]
)
def test_superlu_takes_over_from_a_wrong_answer(spoil, monkeypatch):
    @contextmanager
    def faulty(matrix, positive_definite):
        yield lambda right: spoil(np.linalg.solve(matrix.toarray(), right))

    monkeypatch.setenv("FEGUI_SOLVER", "pardiso")
    monkeypatch.setattr(pardiso, "library", lambda: True)
    monkeypatch.setitem(solvers._FACTORISERS, "PARDISO", faulty)
    solution = solvers.solve(chain(), chain() @ EXACT)
    assert solution.solver == "SuperLU"
    assert_allclose(solution.values, EXACT, rtol=1e-8)


def test_superlu_serves_where_pardiso_is_missing(monkeypatch):
    monkeypatch.setenv("FEGUI_SOLVER", "pardiso")
    monkeypatch.setattr(pardiso, "library", lambda: None)
    assert solvers.solve(chain(), EXACT).solver == "SuperLU"


def test_an_unknown_solver_is_refused(monkeypatch):
    monkeypatch.setenv("FEGUI_SOLVER", "fastest")
    with pytest.raises(InputError, match="FEGUI_SOLVER"):
        solvers.solve(chain(), EXACT)
