"""What all curves have in common: a parameter that runs from 0 to 1, and sampling by it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fegui.arrays import Floats
from fegui.files.drawings.plane import Point, as_point, segment_distances


class Parametric(ABC):
    @abstractmethod
    def at(self, parameters: Floats) -> Floats:
        """The points at some parameters, one a row."""

    def _first_steps(self) -> Floats:
        return np.linspace(0, 1, 9)

    def steps(self, sag: float | None = None) -> Floats:
        """Parameters whose chords stay within `sag` of the curve; by default within a thousandth of its size."""
        steps = self._first_steps()
        sag = sag or 1e-3 * float(np.ptp(self.at(steps), axis=0).max())
        for _ in range(12):
            points, middles = self.at(steps), (steps[:-1] + steps[1:]) / 2
            coarse = segment_distances(self.at(middles), points[:-1], points[1:]) > sag
            if not coarse.any():
                break
            steps = np.sort(np.concatenate([steps, middles[coarse]]))
        return steps

    def sample(self, sag: float | None = None) -> Floats:
        """The curve as a polyline from start to end, one point a row."""
        return self.at(self.steps(sag))

    def point(self, parameter: float) -> Point:
        return as_point(self.at(np.array([parameter]))[0])


@dataclass(frozen=True)
class WithEnds(Parametric):
    """The ends are stored, not derived, so that neighbours can share them exactly."""

    start: Point
    end: Point

    def with_ends(self, start: Point, end: Point) -> Self:
        """Nearly the same curve, between ends that lie close to its own."""
        return replace(self, start=start, end=end)
