"""The plane, cylinder, cone, sphere or other quadric that some nodes lie on, for its exact normals."""

from collections.abc import Iterator
from itertools import combinations_with_replacement

import numpy as np

from fegui.arrays import Floats, unit_vectors

_ON_SURFACE = 2e-6
"""As a fraction of the points' extent. It allows for the digits that mesh files drop."""


def quadric_normals(points: Floats) -> tuple[Floats, float] | None:
    """Unit normals of either sign, and the angle by which they may be off, if one quadric alone holds the points.

    At a cone's tip, and where two planes cross, the normal is zero.
    """
    points = points - points.mean(axis=0)
    points = points / np.linalg.norm(points, axis=1).max()
    for forms in _families(points.shape[1]):
        # Each term is p·form·p, with a 1 appended to p.
        extended = np.column_stack([points, np.ones(len(points))])
        terms = np.einsum("pi,tij,pj->pt", extended, forms, extended, optimize=True)
        if len(points) < len(forms):
            break  # so few points always fit, which proves nothing
        _, misfits, mixes = np.linalg.svd(terms / np.sqrt(len(points)), full_matrices=False)
        slopes = 2 * (extended @ np.tensordot(mixes[-1], forms, 1))[:, :-1]
        steepness = np.linalg.norm(slopes, axis=1)
        regular = steepness > 1e-5 * steepness.max()
        on_it = (np.abs(terms @ mixes[-1]) <= _ON_SURFACE * steepness)[regular]
        if on_it.all() and misfits[-2] > max(1e4 * misfits[-1], 1e-9):
            return unit_vectors(slopes) * regular[:, None], float(misfits[-1] / misfits[-2])
    return None


def _families(dim: int) -> Iterator[Floats]:
    """The terms of planes, then of circles, then of all quadrics, as symmetric matrices."""
    axes = np.eye(dim + 1)
    pairs = list(combinations_with_replacement(range(dim + 1), 2))
    forms = np.array([np.outer(axes[i], axes[j]) + np.outer(axes[j], axes[i]) for i, j in pairs]) / 2
    planes = forms[[j == dim for _, j in pairs]]
    yield planes
    # Not spheres, since one passes through both ends of any cylinder.
    if dim == 2:
        yield np.array([*planes, np.diag([1.0, 1, 0])])
    yield forms
