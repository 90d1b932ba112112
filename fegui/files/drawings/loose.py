"""Curves with loose ends: which are marks that enclose nothing, and which belong to an outline with a gap."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import KDTree

from fegui.files.drawings.curves import Curve, Line, OpenCurve
from fegui.files.drawings.joining import loose_ends
from fegui.files.drawings.plane import Point, polyline_length
from fegui.files.drawings.proximity import Chords, Tolerances


def stray_lines(curves: Sequence[Curve], tolerances: Tolerances) -> list[Line]:
    """Straight lines, such as centre marks, whose ends touch nothing and are far from other loose ends."""
    ends = loose_ends(curves, tolerances)
    loose = set(ends)
    lone = [curve for curve in curves if isinstance(curve, Line) and {curve.start, curve.end} <= loose]
    if not lone:
        return []
    chords = Chords(curves, tolerances)
    touching = set()
    for found, chord in zip(*chords.near_points(np.array(ends), np.full(len(ends), tolerances.hairline)), strict=True):
        curve = curves[chords.owner[chord]]
        if not (isinstance(curve, OpenCurve) and ends[found] in (curve.start, curve.end)):
            touching.add(ends[found])
    clearance = dict(zip(ends, KDTree(ends).query(ends, k=2)[0][:, 1], strict=True))
    return [
        line
        for line in lone
        if all(
            end not in touching and clearance[end] > math.dist(line.start, line.end) / 4
            for end in (line.start, line.end)
        )
    ]


def spikes(retraced: dict[Curve, bool]) -> set[Curve]:
    """The curves that lead to a loose end and back again, and so enclose no area."""
    at = _by_end(retraced)
    found: set[Curve] = set()
    tips = sorted(end for end, curves in at.items() if len(curves) == 1)
    for tip in tips:
        end = tip
        path: list[OpenCurve] = []
        while len(left := [c for c in at[end] if c not in found and c not in path[-1:]]) == 1 and retraced[left[0]]:
            path.append(left[0])
            end = left[0].end if left[0].start == end else left[0].start
        # A path that comes round to near its tip is rather an open outline that was drawn twice.
        if math.dist(tip, end) > sum(polyline_length(curve.sample()) for curve in path) / 2:
            found.update(path)
    return found


def gaps(curves: Sequence[Curve], tolerances: Tolerances) -> list[tuple[Point, Point | None]]:
    """Each loose end with the point that it most likely should meet, if any; the narrowest gap first."""
    ends = sorted(loose_ends(curves, tolerances))
    if not ends:
        return []
    pairs: list[tuple[Point, Point | None]] = []
    unpaired = set(ends)
    _, nearest = KDTree(ends).query(ends, k=list(range(1, min(len(ends), 5) + 1)))
    options = {
        (end, ends[other]) for end, near in zip(ends, nearest, strict=True) for other in near if end < ends[other]
    }
    spans = {frozenset((curve.start, curve.end)) for curve in curves if isinstance(curve, Line)}
    for pair in sorted(options, key=lambda pair: (math.dist(*pair), pair)):
        if unpaired.issuperset(pair) and frozenset(pair) not in spans:
            unpaired.difference_update(pair)
            pairs.append(pair)
    return pairs + [(end, None) for end in sorted(unpaired)]


def distance_to_others(end: Point, curves: Sequence[Curve], tolerances: Tolerances) -> float:
    """How far a loose end is from the nearest curve but its own."""
    others = [curve for curve in curves if not (isinstance(curve, OpenCurve) and end in (curve.start, curve.end))]
    return float(Chords(others, tolerances).distances(np.array(end)).min()) if others else math.inf


def _by_end(curves: Iterable[Curve]) -> dict[Point, list[OpenCurve]]:
    at = defaultdict(list)
    for curve in curves:
        if isinstance(curve, OpenCurve):
            at[curve.start].append(curve)
            at[curve.end].append(curve)
    return at
