"""Following a path of equilibrium through its limit points and bifurcations.

Lengths and angles are measured against the path's own extent so far, so that no step depends on the size of the loads.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from fegui.arrays import Floats
from fegui.studies.nonlinear.balance import Balance, Constraint, Corrected, Point

BEND = 0.12
"""The angle by which a step should turn the path. One of twice that is taken again."""
LEAST_POINTS = 24
SHORTEST = 1e-7
STIFFNESS_POWER = 0.5
"""γ of the paper's step, which goes with the current stiffness parameter to this power."""


@dataclass(frozen=True, eq=False)
class Goal:
    """The path ends where `row` times the unknowns, or without one the factor, first reaches `value`."""

    row: Floats | None
    value: float

    def of(self, unknowns: Floats, factor: float) -> float:
        return factor if self.row is None else float(self.row @ unknowns)

    def held_at(self, value: float) -> Constraint:
        return lambda unknowns, factor, restoring, rate: (
            (value - self.of(unknowns + restoring, factor)) / self.of(rate, 1)
        )


class Step(NamedTuple):
    point: Point
    event: str = ""
    """Whether it is a "limit" or a "bifurcation"."""


class Stuck(Exception):
    """No step goes on from the last point. Its argument says why: "turns" back, or "diverges"."""


class _Rejected(Exception):
    pass


class Follower:
    def __init__(self, balance: Balance, start: Point, goal: Goal, method: str, sense: float = 1.0) -> None:
        self._balance, self._goal, self._method = balance, goal, method
        self._reach, self._now = balance.structure.reach, start
        self._first, self._sense = self._now, sense
        self._extent = self._size_of(start.unknowns, start.factor)
        """The largest motion and factor so far."""
        self._first_step = 0.0

    def __iter__(self) -> Iterator[Step]:
        yield Step(self._now)
        size = self._balance.structure.domain.mesh.size
        step = (
            self._now.factor / 4 or np.inf
        )  # in the factor; from point to point it is carried over as a length along the path
        while True:
            rate, gap = self._now.rate, self._goal.value - self._goal.of(self._now.unknowns, self._now.factor)
            approach = self._sense * self._goal.of(rate, 1)
            if self._method == "displacement" and approach * gap <= 0:
                raise Stuck("turns")
            step = min(step, 0.05 * size / np.abs(rate * self._reach).max(), self._by_stiffness())
            step = min(step, abs(self._goal.value / (approach or 1e-300)) / self._least_points)
            shortest = SHORTEST * (1 / self._length(self._now, self._scales()) if self._extent.all() else 1e-6 * step)
            while True:
                try:
                    found, bend, sense, ended = self._tried(self._sense * step, gap, approach)
                    break
                except _Rejected:
                    if (step := step / 2) < shortest:
                        is_turning = self._method == "displacement" and abs(approach) * step < 1e-9 * abs(
                            self._goal.value
                        )
                        raise Stuck("turns" if is_turning else "diverges") from None
            yield from found
            if ended:
                return
            before, self._now, self._sense = self._now, found[-1].point, sense
            self._first_step = self._first_step or step
            self._extent = np.maximum(self._extent, self._size_of(self._now.unknowns, self._now.factor))
            growth = min(BEND / max(bend, 1e-9), 2.0 if self._now.iterations < 8 else 1.0)
            step *= growth * self._length(before, self._scales()) / self._length(self._now, self._scales())

    @property
    def _least_points(self) -> int:
        """A mere static answer needs fewer than a chart does."""
        return LEAST_POINTS if self._goal.row is not None else 5

    def _tried(self, step: float, gap: float, approach: float) -> tuple[list[Step], float, float, bool]:
        """The points that a step finds, its bend, the factor's sense after it, and whether it is the last."""
        start, goal = self._now, self._goal
        scales, ended = self._scales(step), abs(step) * approach / gap >= 0.999
        if not ended:
            end = self._at(step, scales)
            passed = (goal.of(end.point.unknowns, end.point.factor) - goal.value) / gap
            ended, step = passed >= 0, step / max(1 + passed, 1)
        else:
            step = self._sense * gap / approach
        if ended and (last := self._balance.corrected(start, step, goal.held_at(goal.value), scales)) is None:
            raise _Rejected
        end = last if ended and last else end
        tangents = [self._direction(point, scales) for point in (start, end.point)]
        chord = end.change * scales / np.linalg.norm(end.change * scales)
        sense = float(np.sign(tangents[1] @ chord))
        bend = sum(
            float(np.arccos(np.clip(s * t @ chord, -1, 1))) for s, t in zip((self._sense, sense), tangents, strict=True)
        )
        if not bend <= 2 * BEND or np.linalg.norm(end.change * scales) > 2 * abs(step) * self._length(start, scales):
            raise _Rejected
        # The step along the tangent that leads to this end, which the goal may have moved.
        step = float(tangents[0] @ (end.change * scales)) / self._length(start, scales) if ended else step
        found = [self._limit(step, scales, end, sense)] if sense != self._sense else []
        if abs(end.point.unstable - start.unstable) != len(found):
            # It must be told from a limit, and from others, and found to a precision that means something.
            if not self._extent.all() or abs(step) * self._length(start, scales) > (1e-3 if found else 0.25):
                raise _Rejected
            found.append(self._bifurcation(step, scales, end) if not found else Step(found[0].point, "bifurcation"))
        return [*found, Step(end.point)], bend, sense, bool(ended)

    def _at(self, step: float, scales: Floats, method: str | None = None) -> Corrected:
        start, method = self._now, method or self._method
        normal = self._direction(start, scales) * scales
        constraints: dict[str, Constraint] = {
            "arc_length": lambda _, __, restoring, rate: (
                -float(normal[:-1] @ restoring) / float(normal[:-1] @ rate + normal[-1])
            ),
            "minimum_residual": lambda _, __, restoring, rate: (
                -float(rate * self._reach**2 @ restoring) / float(rate * self._reach**2 @ rate)
            ),
            "displacement": self._goal.held_at(self._goal.of(start.unknowns + step * start.rate, 0)),
        }
        if (found := self._balance.corrected(start, step, constraints[method], scales)) is None:
            raise _Rejected
        return found

    def _limit(self, step: float, scales: Floats, end: Corrected, sense: float) -> Step:
        """Where the factor stops changing along the path. Right at it the tangent is singular, so near is enough."""
        chord, points = end.change * scales, [end.point]

        def climb(share: float) -> float:
            if share in (0, 1):
                return (
                    self._sense * self._direction(self._now, scales)[-1]
                    if not share
                    else sense * self._direction(end.point, scales)[-1]
                )
            points.append(self._at(share * step, scales).point)
            direction = self._direction(points[-1], scales)
            return 0.0 if abs(direction[-1]) < 1e-6 else float(direction[-1] * np.sign(direction @ chord))

        try:
            brentq(climb, 0, 1, xtol=1e-5)
        except _Rejected:
            if min(abs(self._direction(point, scales)[-1]) for point in points) > 1e-3:
                raise
        return Step(
            replace(max(points, key=lambda point: self._sense * point.factor), unstable=self._now.unstable), "limit"
        )

    def _bifurcation(self, step: float, scales: Floats, end: Corrected) -> Step:
        """By halving. If the points between stray from the chord, the step has jumped an imperfect path's bend."""
        low, high, before = 0.0, 1.0, self._now
        while (high - low) * abs(step) * self._length(self._now, scales) > 5e-4:
            share = (low + high) / 2
            between = self._at(share * step, scales)
            if np.linalg.norm((between.change - share * end.change) * scales) > 0.1 * np.linalg.norm(
                end.change * scales
            ):
                raise _Rejected
            low, high, before = (
                (share, high, between.point) if between.point.unstable == self._now.unstable else (low, share, before)
            )
        return Step(before, "bifurcation")

    def _by_stiffness(self) -> float:
        """The paper's step for its method of least residual displacement."""
        if self._method != "minimum_residual" or not self._first_step or not self._balance.loads.any():
            return np.inf
        first, now = (abs(float(self._balance.loads @ point.rate)) for point in (self._first, self._now))
        return (
            max(self._first_step, self._extent[1] / 4) * (first / (now or 1e-300)) ** STIFFNESS_POWER
            if first
            else np.inf
        )

    def _size_of(self, unknowns: Floats, factor: float) -> Floats:
        return np.array([np.linalg.norm(unknowns * self._reach), abs(factor)])

    def _scales(self, step: float = 0.0) -> Floats:
        motion, factor = self._extent if self._extent.all() else self._size_of(step * self._now.rate, step)
        return np.append(self._reach / motion, 1 / factor)

    def _length(self, point: Point, scales: Floats) -> float:
        """Of the path, for a unit step in the factor."""
        return float(np.linalg.norm(np.append(point.rate, 1) * scales))

    def _direction(self, point: Point, scales: Floats) -> Floats:
        return np.append(point.rate, 1) * scales / self._length(point, scales)
