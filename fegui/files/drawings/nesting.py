"""Curves that meet only at their ends, sorted into faces and holes.

The curves divide the plane into cells. Cells that share edges form a patch, which has one rim. A patch inside
material is a hole, and any other patch is material.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from fegui.arrays import Floats, unit_vectors
from fegui.files.drawings.curves import ClosedCurve, Curve, Face, Loop, OpenCurve
from fegui.files.drawings.plane import Point, lengths, polygon_area, polygon_holds
from fegui.files.drawings.proximity import Tolerances, tangents


@dataclass(eq=False)
class _Cell:
    loop: Loop
    polygon: Floats
    may_be_material: bool = True

    @property
    def area(self) -> float:
        return abs(polygon_area(self.polygon))


@dataclass
class _Patch:
    rim: _Cell
    cells: list[_Cell]


def nest(curves: Sequence[Curve], tolerances: Tolerances) -> tuple[Face, ...]:
    """The faces, and the holes of each, from left to right."""
    rings = [_Cell(Loop((curve,)), curve.sample(tolerances.sag)) for curve in curves if isinstance(curve, ClosedCurve)]
    network = _Network([curve for curve in curves if isinstance(curve, OpenCurve)], tolerances.sag)
    # Largest first, so that whatever is around a patch has been settled before it.
    patches = sorted([*(_Patch(ring, [ring]) for ring in rings), *network.patches()], key=lambda patch: -patch.rim.area)
    cells = [cell for patch in patches for cell in patch.cells]
    boxes = np.array([(cell.polygon.min(axis=0), cell.polygon.max(axis=0)) for cell in cells])
    holes: dict[_Cell, list[Loop]] = {}
    settled = 0
    for patch in patches:
        # Patches touch only at the ends of curves, so the middle of a curve is clearly inside or outside.
        probe = np.array(patch.rim.loop.curves[0].point(0.5))
        boxed = np.flatnonzero(((boxes[:settled, 0] <= probe) & (probe <= boxes[:settled, 1])).all(axis=1))
        around = next((cells[i] for i in boxed[::-1] if polygon_holds(cells[i].polygon, probe)), None)
        if around is not None and around in holes:
            holes[around].append(patch.rim.loop)
        else:
            holes.update({cell: [] for cell in patch.cells if cell.may_be_material})
        settled += len(patch.cells)
    faces = [Face(cell.loop, tuple(sorted(loops, key=_place))) for cell, loops in holes.items()]
    return tuple(sorted(faces, key=lambda face: _place(face.outer)))


def _place(loop: Loop) -> tuple[Point, Point]:
    first = loop.curves[0]
    return first.point(0.5 if isinstance(first, ClosedCurve) else 0), first.point(0.25)


class _Network:
    """Each curve is two sides, numbered 2i and 2i + 1, that run opposite ways with a cell on their left."""

    def __init__(self, curves: Sequence[OpenCurve], sag: float) -> None:
        upright = [curve if curve.start < curve.end else curve.reversed() for curve in curves]
        self._sides = [side for curve in upright for side in (curve, curve.reversed())]
        self._polylines = [way for curve in upright for line in [curve.sample(sag)] for way in (line, line[::-1])]
        self._leaving: dict[Point, list[int]] = defaultdict(list)
        for index, side in enumerate(self._sides):
            self._leaving[side.start].append(index)

    def patches(self) -> Iterator[_Patch]:
        # A curve with the same cell on both sides, like the slit of a keyhole, bounds nothing.
        cycles = [cycle for cycle in self._cycles() if cycle != [cycle[0], cycle[0] ^ 1]]
        cycle_of = {side: index for index, cycle in enumerate(cycles) for side in cycle}
        groups = DisjointSet(range(len(cycles)))
        for side, index in cycle_of.items():
            groups.merge(index, cycle_of[side ^ 1])
        for group in groups.subsets():
            rim, *inner = sorted((cycles[index] for index in group), key=lambda c: polygon_area(self._polygon(c)))
            outside = {side ^ 1 for side in rim}
            cells = [self._cell(c, not outside.isdisjoint(c) or self._turns_at_a_junction(c)) for c in inner]
            yield _Patch(self._cell([side ^ 1 for side in rim[::-1]], True), cells)

    def _cycles(self) -> Iterator[list[int]]:
        """Walk round every cell, and start a cycle of its own wherever the walk comes back to a point."""
        following = {}
        for sides in self._leaving.values():
            fan = self._anticlockwise(sides)
            following.update({side ^ 1: fan[index - 1] for index, side in enumerate(fan)})
        for side in range(len(self._sides)):
            path: dict[Point, int] = {}
            while side in following:
                path[self._sides[side].start] = side
                if (end := self._sides[side].end) in path:
                    cycle: list[int] = []
                    while end in path:
                        cycle.append(path.popitem()[1])
                    yield cycle[::-1]
                side = following.pop(side)

    def _anticlockwise(self, sides: list[int]) -> list[int]:
        """Ordered by where they leave a circle round their start: tangents cannot tell curves that touch apart."""
        if len(sides) < 3:
            return sides
        spokes = {side: self._polylines[side] - self._sides[side].start for side in sides}
        radius = min(lengths(points).max() for points in spokes.values()) / 2

        def bearing(side: int) -> float:
            beyond = int(np.argmax(lengths(spokes[side]) > radius))
            inner, outer = spokes[side][beyond - 1 : beyond + 1]
            step = outer - inner
            x, y = inner + step * np.roots([step @ step, 2 * inner @ step, inner @ inner - radius**2]).real.max()
            return math.atan2(y, x)

        return sorted(sides, key=bearing)

    def _turns_at_a_junction(self, cycle: list[int]) -> bool:
        """One tile among others does. A hole on which dividing lines merely end does not."""
        for before, after in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            if len(self._leaving[self._sides[after].start]) > 2:
                back, on = (unit_vectors(tangents(self._sides[side], np.zeros(1)))[0] for side in (before ^ 1, after))
                if -back @ on < math.cos(math.radians(1)):
                    return True
        return False

    def _polygon(self, cycle: list[int]) -> Floats:
        return np.concatenate([self._polylines[side][:-1] for side in cycle])

    def _cell(self, cycle: list[int], may_be_material: bool) -> _Cell:
        first = min(range(len(cycle)), key=lambda index: self._sides[cycle[index]].start)
        loop = Loop(tuple(self._sides[side] for side in cycle[first:] + cycle[:first]))
        return _Cell(loop, self._polygon(cycle), may_be_material)
