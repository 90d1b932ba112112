"""Symmetric tensors as their components xx, yy, zz, xy, yz, xz. Flat models stop after xy."""

import numpy as np

from fegui.arrays import Floats

ROWS, COLUMNS = np.array([[0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]])
PLACES = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])
"""The component at each row and column."""


def full_tensor(values: Floats) -> Floats:
    """All six components."""
    return np.concatenate([values, np.zeros((*values.shape[:-1], 6 - values.shape[-1]))], axis=-1)


def as_matrices(values: Floats) -> Floats:
    return full_tensor(values)[..., PLACES]


def as_components(matrices: Floats, dim: int = 3) -> Floats:
    return matrices[..., ROWS[: 2 * dim], COLUMNS[: 2 * dim]]
