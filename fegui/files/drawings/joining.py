"""Curves as people draw them, made into curves that meet exactly and only at their ends."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from scipy.spatial import KDTree

from fegui.files.drawings.curves import Arc, Circle, ClosedCurve, Curve, Line, OpenCurve
from fegui.files.drawings.plane import Point, polyline_length, segment_distances
from fegui.files.drawings.proximity import Chords, Tolerances, project

Cuts = Mapping[int, Sequence[tuple[float, Point]]]
"""By the index of a curve, the parameters at which to cut it and the points at which the parts are to end."""


def close_gaps(curves: Iterable[Curve], tolerances: Tolerances) -> list[Curve]:
    """Bring together the ends that nearly meet. The result does not depend on the order of the curves."""
    joined = sorted((part for curve in curves for part in _usable(curve, tolerances)), key=_order)
    joined = _weld(joined, _ends(joined), tolerances.same)
    joined = _weld(joined, loose_ends(joined, tolerances), tolerances.hairline)
    return _attach(joined, loose_ends(joined, tolerances), tolerances.hairline)


def cut_at_junctions(curves: Sequence[Curve], tolerances: Tolerances) -> list[Curve]:
    """Cut each curve where another ends on it, so that curves that overlap become duplicates."""
    ends = list(_ends(curves))
    if not ends:
        return list(curves)
    loose, chords, points = set(loose_ends(curves, tolerances)), Chords(curves, tolerances), np.array(ends)
    reach = np.array([tolerances.hairline if end in loose else tolerances.same for end in ends])
    nearest: dict[tuple[int, int], int] = {}
    for found, chord in zip(*(indices.tolist() for indices in chords.near_points(points, reach)), strict=True):
        nearest.setdefault((found, int(chords.owner[chord])), chord)
    moves: dict[Point, Point] = {}
    cuts = defaultdict(list)
    for (found, index), chord in nearest.items():
        end, curve, point = ends[found], curves[index], points[[found]]
        if end in _ends([curve]):
            continue
        parameter = float(project(curve, point, chords.parameters(point, np.array([chord])))[0])
        foot = curve.point(parameter)
        # The curve that passes stays exact, and the one that ends gives way.
        target = moves.get(end, foot if math.dist(foot, end) > 1e-12 * tolerances.size else end)
        is_inside = all(math.dist(foot, other) > tolerances.same / 2 for other in _ends([curve]))
        if is_inside and math.dist(foot, target) <= tolerances.same:
            moves[end] = target
            cuts[index].append((parameter, end))
    return _weld_all(_move(cut(curves, cuts), moves), tolerances)


def cut_at_contacts(curves: Sequence[Curve], contacts: Cuts, tolerances: Tolerances) -> list[Curve]:
    return list(distinct(_weld_all(cut(curves, contacts), tolerances), tolerances))


def cut(curves: Sequence[Curve], cuts: Cuts) -> list[Curve]:
    parts: list[Curve] = []
    for index, curve in enumerate(curves):
        if index not in cuts:
            parts.append(curve)
            continue
        if isinstance(curve, ClosedCurve):
            stops = sorted((parameter % 1, point) for parameter, point in cuts[index])
            stops.append((stops[0][0] + 1, stops[0][1]))
            # No arc can go all the way round, nor nearly so and keep its centre.
            middles = [(a + b) / 2 for (a, _), (b, _) in pairwise(stops) if b - a > 0.9]
            stops = sorted(stops + [(middle, curve.point(middle)) for middle in middles])
        else:
            stops = [(0.0, curve.start), *sorted(cuts[index]), (1.0, curve.end)]
        stops = [stops[0], *(stop for before, stop in pairwise(stops) if stop[0] - before[0] > 1e-9)]
        parts += [curve.part(first, last).with_ends(start, end) for (first, start), (last, end) in pairwise(stops)]
    return parts


def distinct(curves: Sequence[Curve], tolerances: Tolerances) -> dict[Curve, bool]:
    """One of each set of duplicates, and whether the set runs both ways, as a polyline that doubles back does."""
    closed = [curve for curve in curves if isinstance(curve, ClosedCurve)]
    centres = _leaders([curve.centre for curve in closed], tolerances.same)
    rivals: dict[tuple[Point, ...], list[Curve]] = defaultdict(list)
    retraced: dict[Curve, bool] = {}
    for curve in curves:
        place = (centres[curve.centre],) if isinstance(curve, ClosedCurve) else tuple(sorted(_ends([curve])))
        twin = next((rival for rival in rivals[place] if _coincide(curve, rival, tolerances)), None)
        if twin is None:
            rivals[place].append(curve)
            retraced[curve] = False
        elif isinstance(curve, OpenCurve) and isinstance(twin, OpenCurve) and curve.start != twin.start:
            retraced[twin] = True
    return retraced


def loose_ends(curves: Sequence[Curve], tolerances: Tolerances) -> list[Point]:
    return [end for end, count in _ends(distinct(curves, tolerances)).items() if count == 1]


def _ends(curves: Iterable[Curve]) -> Counter[Point]:
    return Counter(end for curve in curves if isinstance(curve, OpenCurve) for end in (curve.start, curve.end))


def _order(curve: Curve) -> tuple[object, ...]:
    # Lines come last: where ends are welded the first one stays, and a line is still a line when its end moves.
    place = sorted(_ends([curve])) or [curve.point(0)]
    return isinstance(curve, Line), type(curve).__name__, place, curve.point(0.5)


def _usable(curve: Curve, tolerances: Tolerances) -> Iterator[Curve]:
    """Nothing for a speck, and halves for a curve whose own ends meet or nearly do."""
    if isinstance(curve, Line):
        if curve.start != curve.end:
            yield curve
    elif isinstance(curve, ClosedCurve):
        if (curve.radius if isinstance(curve, Circle) else curve.principal_axes()[2]) > tolerances.same:
            yield curve
    else:
        length, chord = polyline_length(curve.sample()), math.dist(curve.start, curve.end)
        if length < tolerances.same or (isinstance(curve, Arc) and abs(curve.sweep) < 1e-6):
            yield Line(curve.start, curve.end)
        elif chord > length / 10:
            yield curve
        else:
            middle = curve.point(0.5)
            yield from _usable(curve.part(0, 0.5).with_ends(curve.start, middle), tolerances)
            yield from _usable(curve.part(0.5, 1).with_ends(middle, curve.end), tolerances)


def _coincide(first: Curve, second: Curve, tolerances: Tolerances) -> bool:
    """For curves with the same ends or the same centre."""
    if first == second or (isinstance(first, Line) and isinstance(second, Line)):
        return True
    if isinstance(first, Circle) and isinstance(second, Circle):
        return abs(first.radius - second.radius) <= tolerances.same
    points, polyline = first.at(np.linspace(0, 1, 9))[:, None], second.sample(tolerances.sag)
    return bool(segment_distances(points, polyline[:-1], polyline[1:]).min(axis=1).max() <= tolerances.same)


def _leaders(points: Sequence[Point], reach: float) -> dict[Point, Point]:
    """For each point an earlier one within reach, or itself. Leaders stay, so fine polylines do not collapse."""
    leaders: dict[Point, Point] = {}
    if points:
        for point, near in zip(points, KDTree(points).query_ball_point(points, reach), strict=True):
            if point not in leaders:
                for index in near:
                    leaders.setdefault(points[index], point)
    return leaders


def _weld(curves: Sequence[Curve], ends: Iterable[Point], reach: float) -> list[Curve]:
    return _move(curves, _leaders(list(ends), reach))


def _weld_all(curves: Sequence[Curve], tolerances: Tolerances) -> list[Curve]:
    return _weld(curves, _ends(curves), tolerances.same)


def _attach(curves: Sequence[Curve], loose: Sequence[Point], reach: float) -> list[Curve]:
    """Move loose ends to the nearest joint within reach. A stub shorter than that shrinks to nothing."""
    joints = sorted(_ends(curves).keys() - set(loose))
    if not (loose and joints):
        return list(curves)
    spans = {frozenset(_ends([curve])) for curve in curves}
    moves = {}
    for end, near in zip(loose, KDTree(joints).query_ball_point(loose, reach), strict=True):
        choices = [(frozenset((end, joints[i])) in spans, math.dist(end, joints[i]), joints[i]) for i in near]
        if choices:
            moves[end] = min(choices)[2]
    return _move(curves, moves)


def _move(curves: Sequence[Curve], moves: Mapping[Point, Point]) -> list[Curve]:
    moved: list[Curve] = []
    for curve in curves:
        if isinstance(curve, ClosedCurve):
            moved.append(curve)
        elif (start := moves.get(curve.start, curve.start)) != (end := moves.get(curve.end, curve.end)):
            moved.append(curve if (start, end) == (curve.start, curve.end) else curve.with_ends(start, end))
    return moved
