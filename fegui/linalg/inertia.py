"""How many eigenvalues of a stiffness matrix are negative."""

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import splu

from fegui.arrays import Sparse
from fegui.linalg import pardiso
from fegui.linalg.solvers import SMALL

_DENSE = 200


def negative_count(matrix: Sparse) -> int:
    """By Sylvester's law, that is the count of negative pivots.

    Of a matrix that is far from symmetric, as under a moment about a fixed axis, only the determinant's sign tells.
    """
    sizes = np.abs(matrix.diagonal())
    scale = diags_array(1 / np.sqrt(np.maximum(sizes, 1e-14 * sizes.max(initial=0) + 1e-300)))
    # The shift keeps round-off in a zero from counting.
    scaled = (scale @ matrix @ scale + diags_array(np.full(len(sizes), 1e-14))).tocsr()
    if np.abs((scaled - scaled.T).data).max(initial=0) > 1e-4:
        return _negative_pivots(scaled) % 2
    scaled = (scaled + scaled.T) / 2
    if len(sizes) <= _DENSE:
        return int((np.linalg.eigvalsh(scaled.toarray()) < 0).sum())
    if scaled.nnz >= SMALL and pardiso.library():
        return pardiso.negative_pivots(scaled)
    return _negative_pivots(scaled)


def _negative_pivots(scaled: Sparse) -> int:
    factors = splu(scaled.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})
    return int((factors.U.diagonal() < 0).sum())
