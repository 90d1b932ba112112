"""What lies near what, found on polylines and then made exact on the curves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Self

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Floats, Ints
from fegui.files.drawings.curves import ClosedCurve, Curve, Line
from fegui.files.drawings.plane import along, lengths, polyline_length, segment_distances


@dataclass(frozen=True)
class Tolerances:
    """Distances in proportion to a drawing, whose unit may be anything."""

    size: float
    is_rough: bool = False

    @classmethod
    def of(cls, curves: Sequence[Curve]) -> Self:
        polylines = [curve.sample() for curve in curves]
        diagonal = math.hypot(*np.ptp(np.concatenate(polylines), axis=0))
        # The length limits the harm done by one small mark far from the part.
        return cls(min(diagonal, sum(map(polyline_length, polylines))))

    @property
    def same(self) -> float:
        """Points closer than this are one."""
        return self.hairline if self.is_rough else 1e-5 * self.size

    @property
    def hairline(self) -> float:
        """The widest gap that is closed at a loose end."""
        return 2e-4 * self.size

    @property
    def sag(self) -> float:
        return 1.25e-6 * self.size


class Chords:
    """Short straight pieces that follow some curves; each has its curve's index and a range of its parameter."""

    def __init__(self, curves: Sequence[Curve], tolerances: Tolerances) -> None:
        steps = [_steps(curve, tolerances) for curve in curves]
        polylines = [curve.at(parameters) for curve, parameters in zip(curves, steps, strict=True)]
        self.curves = curves
        self.owner = np.repeat(np.arange(len(curves)), [len(parameters) - 1 for parameters in steps])
        self.first = np.concatenate([parameters[:-1] for parameters in steps])
        self.last = np.concatenate([parameters[1:] for parameters in steps])
        self.start = np.concatenate([points[:-1] for points in polylines])
        self.end = np.concatenate([points[1:] for points in polylines])
        self.middle = (self.start + self.end) / 2
        self.length = lengths(self.end - self.start)

    def distances(self, points: Floats, chords: Ints | slice = slice(None)) -> Floats:
        return segment_distances(points, self.start[chords], self.end[chords])

    def parameters(self, points: Floats, chords: Ints) -> Floats:
        """Roughly where on the curves of some chords the nearest points are."""
        fraction = np.clip(along(points, self.start[chords], self.end[chords] - self.start[chords]), 0, 1)
        return self.first[chords] + fraction * (self.last[chords] - self.first[chords])

    def near_points(self, points: Floats, reach: Floats) -> tuple[Ints, Ints]:
        """Each point with every chord within its reach, the nearest pairs first."""
        chords, found = _within(points, self.middle, self.length / 2 + reach.max())
        distances = self.distances(points[found], chords)
        order = np.argsort(distances, kind="stable")
        order = order[distances[order] <= reach[found[order]]]
        return found[order], chords[order]

    def candidate_pairs(self, reach: float) -> tuple[Ints, Ints]:
        """Pairs of chords, the lower first and in order, among which are all that come within reach of each other."""
        first, second = _within(self.middle, self.middle, self.length + reach)
        count = len(self.owner)
        keys = np.sort((np.minimum(first, second) * count + np.maximum(first, second))[first != second])
        return np.divmod(keys[np.diff(keys, prepend=-1) > 0], count)


def tangents(curve: Curve, parameters: Floats) -> Floats:
    """The derivative of the curve's points by its parameter."""
    before, after = _on(curve, parameters - 1e-6), _on(curve, parameters + 1e-6)
    return (curve.at(after) - curve.at(before)) / (after - before)[:, None]


def project(curve: Curve, points: Floats, guesses: Floats) -> Floats:
    """The parameters of the curve's points that are nearest to some points close by."""
    for _ in range(4):
        better = _on(curve, guesses + along(points, curve.at(guesses), tangents(curve, guesses)))
        # A spline can stand still at an end, and a step from there overshoots.
        guesses = np.where(lengths(curve.at(better) - points) < lengths(curve.at(guesses) - points), better, guesses)
    return guesses


def _on(curve: Curve, parameters: Floats) -> Floats:
    return parameters if isinstance(curve, ClosedCurve) else np.clip(parameters, 0, 1)


def _steps(curve: Curve, tolerances: Tolerances) -> Floats:
    if isinstance(curve, Line):
        # A long chord would have half the drawing for its neighbours.
        count = 1 + int(64 * math.dist(curve.start, curve.end) / tolerances.size)
        return np.arange(count + 1) / count
    return curve.steps(tolerances.sag)


def _within(points: Floats, centres: Floats, radii: Floats) -> tuple[Ints, Ints]:
    found = KDTree(points).query_ball_point(centres, radii)
    return np.repeat(np.arange(len(found)), list(map(len, found))), np.fromiter(chain.from_iterable(found), np.int64)
