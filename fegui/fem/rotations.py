"""Finite rotations as unit quaternions, scalar first. Products take complex ones too, for a complex step."""

import numpy as np

from fegui.arrays import Floats, unit_vectors


def quaternions(vectors: Floats) -> Floats:
    angles = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.concatenate([np.cos(angles / 2), vectors / 2 * np.sinc(angles / (2 * np.pi))], axis=-1)


def cross(a: Floats, b: Floats) -> Floats:
    """For short arrays, several times faster than NumPy's."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def dot(a: Floats, b: Floats) -> Floats:
    return (a * b).sum(axis=-1, keepdims=True)


def product(a: Floats, b: Floats) -> Floats:
    """b, and then a."""
    (s, u), (t, v) = (a[..., :1], a[..., 1:]), (b[..., :1], b[..., 1:])
    return np.concatenate([s * t - dot(u, v), s * v + t * u + cross(u, v)], axis=-1)


def inverse(turn: Floats) -> Floats:
    return turn * [1, -1, -1, -1]


def turned(turn: Floats, vectors: Floats) -> Floats:
    twice = 2 * cross(turn[..., 1:], vectors)
    return vectors + turn[..., :1] * twice + cross(turn[..., 1:], twice)


def spun(vectors: Floats, spins: Floats) -> Floats:
    """Rotation vectors after further turns about fixed axes. Whole turns are kept, so that angles can pass π."""
    turn, summed = product(quaternions(spins), quaternions(vectors)), vectors + spins
    axes = unit_vectors(turn[..., 1:])
    angles = 2 * np.arctan2(np.linalg.norm(turn[..., 1:], axis=-1, keepdims=True), turn[..., :1])
    angles += 2 * np.pi * np.round((dot(summed, axes) - angles) / (2 * np.pi))
    # At a whole turn the axis is lost, but turns about one axis simply add.
    return np.where(np.linalg.norm(cross(vectors, spins), axis=-1, keepdims=True) < 1e-13, summed, angles * axes)
