"""Integrals over the bodies of an outline, by sampling that is denser where cells are smaller."""

from itertools import chain, product

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Floats, Ints, Mask
from fegui.meshing.size_field import SizeField
from fegui.model.outlines import cross

_BOXES_A_LEVEL = 6000


def samples(sizes: SizeField, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
    """Points within a box, the measure that each stands for, and the size there."""
    random, dim = np.random.default_rng(0), len(low)
    corners, widths, weight = low[None], high - low, 1.0
    found = []
    while len(corners):
        points = corners + widths * random.random(corners.shape)
        wanted = sizes.at(points)
        # Whether a box is split must not depend on where its sample fell.
        is_even = sizes.at(corners + widths / 2) >= min(widths.max() / 2, np.inf if sizes.seeds else 0)
        is_done = is_even & (np.prod(widths) <= np.prod(high - low) / (_BOXES_A_LEVEL / 2))
        found.append((points[is_done], np.full(is_done.sum(), weight * np.prod(widths)), wanted[is_done]))
        halved = widths > widths.max() / 1.5
        widths = np.where(halved, widths / 2, widths)
        steps = np.array(list(product(*((0, 1) if is_halved else (0,) for is_halved in halved))))
        corners = (corners[~is_done, None] + steps * widths).reshape(-1, dim)
        if len(corners) > _BOXES_A_LEVEL:
            weight *= len(corners) / _BOXES_A_LEVEL
            corners = random.choice(corners, _BOXES_A_LEVEL, replace=False)
    points, measures, wanted = map(np.concatenate, zip(*found, strict=True))
    return points, measures, wanted


def surface_samples(sizes: SizeField, triangles: Floats) -> tuple[Floats, Floats]:
    """The areas of pieces of triangles (corner, axis) in space, and the size on each."""
    random, weight, found = np.random.default_rng(0), 1.0, []
    while len(triangles):
        sides = triangles - np.roll(triangles, 1, axis=1)
        wanted = sizes.at(triangles.mean(axis=1))
        is_done = np.linalg.norm(sides, axis=2).max(axis=1) <= 3 * wanted
        areas = np.linalg.norm(np.cross(sides[is_done, 0], sides[is_done, 1]), axis=1) / 2
        found.append((weight * areas, wanted[is_done]))
        nodes = np.hstack([triangles, triangles - sides / 2])[~is_done]
        triangles = nodes[:, [[0, 4, 3], [1, 5, 4], [2, 3, 5], [3, 4, 5]]].reshape(-1, 3, 3)
        if len(triangles) > _BOXES_A_LEVEL:
            weight *= len(triangles) / _BOXES_A_LEVEL
            triangles = random.choice(triangles, _BOXES_A_LEVEL, replace=False)
    areas, wanted = map(np.concatenate, zip(*found, strict=True))
    return areas, wanted


def covering(points: Floats, triangles: Floats) -> tuple[Ints, Floats]:
    """For each triangle (corner, axis) that covers a point in the first two axes: that point, and its place on it."""
    sides = triangles[:, 1:, :2] - triangles[:, :1, :2]
    triangles = triangles[np.abs(cross(sides[:, 0], sides[:, 1])) > 1e-9 * (sides**2).sum(axis=(1, 2))]
    centres = triangles[..., :2].mean(axis=1)
    radii = np.linalg.norm(triangles[..., :2] - centres[:, None], axis=-1).max(axis=1)
    near = KDTree(points[:, :2]).query_ball_point(centres, radii, return_sorted=False)
    point = np.fromiter(chain.from_iterable(near), np.int64)
    corners = np.repeat(triangles, np.fromiter(map(len, near), np.int64), axis=0)
    arms = corners[..., :2] - points[point, None, :2]
    shares = cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))
    hit = (shares > 0).all(axis=1) | (shares < 0).all(axis=1)
    return point[hit], np.einsum("pc,pca->pa", shares[hit] / shares[hit].sum(axis=1, keepdims=True), corners[hit])


def within(points: Floats, triangles: Floats) -> Mask:
    """Which points lie in flat triangles, or inside a closed surface of them."""
    # Rays go the shortest way through, where they meet the fewest triangles.
    axes = np.argsort(-np.ptp(triangles, axis=(0, 1)))
    points, triangles = points[:, axes], triangles[..., axes]
    point, places = covering(points, triangles)
    if points.shape[1] == 3:
        point = point[places[:, 2] > points[point, 2]]
    return np.bincount(point, minlength=len(points)) % 2 == 1
