"""Splines from the many ways in which programs describe them."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from fegui.arrays import Floats, unit_vectors
from fegui.files.drawings.curves import EllipticArc, Line, Spline
from fegui.files.drawings.plane import Point, as_point, lengths, polyline_length, segment_distances

_CORNER = math.radians(1)
_HIGHEST_DEGREE = 25  # the geometry kernel's limit


def from_control_points(
    points: Sequence[Point],
    degree: int,
    knots: Sequence[float] = (),
    weights: Sequence[float] = (),
    closed: bool = False,
) -> list[Line | Spline]:
    """The smooth pieces of a B-spline. Raises `ValueError` for numbers that describe none."""
    if len(set(points)) < 2:
        return []
    if not 1 <= degree <= _HIGHEST_DEGREE or (weights and (len(weights) != len(points) or min(weights) <= 0)):
        raise ValueError("its degree or its weights are impossible")
    rows = np.column_stack([points, np.ones(len(points))]) * np.array(weights or [1.0])[:, None]
    if closed and len(knots) == len(points) + 1:
        return _smooth_pieces(_periodic(rows, degree, np.diff(knots)))
    degree = min(degree, len(points) - 1)
    weighted = BSpline(_full_knots(knots, len(points), degree), rows, degree)
    pieces = _smooth_pieces(weighted)
    # Most closed splines already meet themselves; some programs leave it to the reader to wrap them round.
    if closed and pieces and math.dist(pieces[0].start, pieces[-1].end) > 1e-3 * np.ptp(points, axis=0).max():
        rows = rows[:-1] if points[0] == points[-1] else rows
        return _smooth_pieces(_periodic(rows, degree, np.ones(len(rows))))
    return pieces


def through_points(
    points: Sequence[Point], tangents: tuple[Point | None, Point | None] = (None, None), closed: bool = False
) -> list[Line | Spline]:
    """The cubic that CAD programs draw: parameters by chord length, and no curvature at an end without a tangent."""
    given = np.array([*points, *points[: int(closed)]]).reshape(-1, 2)
    chords = lengths(np.diff(given, axis=0))
    apart = chords > 1e-9 * chords.sum()
    if not apart.any():
        return []
    given, parameters = given[np.append(True, apart)], np.append(0, np.cumsum(chords[apart]))
    if closed and len(given) > 3 and not any(tangents):
        given[-1] = given[0]
        curve = make_interp_spline(parameters, given, bc_type="periodic")
    else:
        ends = [[(1, unit_vectors(np.array(tangent)))] if tangent else [(2, np.zeros(2))] for tangent in tangents]
        curve = make_interp_spline(parameters, given, bc_type=ends)
    return _smooth_pieces(BSpline(curve.t, np.column_stack([curve.c, np.ones(len(curve.c))]), 3))


def from_elliptic_arc(arc: EllipticArc) -> Spline:
    """Exactly the same curve, as rational quadratic spans of at most a quarter turn."""
    first, last = arc.angles
    spans = math.ceil(abs(last - first) / (math.pi / 2))
    weights = np.ones(2 * spans + 1)
    weights[1::2] = math.cos((last - first) / spans / 2)
    spokes = arc.ellipse.at(np.linspace(first, last, len(weights)) / math.tau) - arc.ellipse.centre
    points = spokes / weights[:, None] + arc.ellipse.centre
    knots = (0.0, *np.repeat(np.linspace(0, 1, spans + 1), 2).tolist(), 1.0)
    return Spline(arc.start, arc.end, tuple(map(as_point, points[1:-1])), tuple(weights.tolist()), knots)


def _full_knots(knots: Sequence[float], count: int, degree: int) -> Floats:
    if not any(knots):
        return np.pad(np.arange(count - degree + 1.0), degree, "edge")
    # The outermost two knots have no effect, and some programs omit them.
    full = np.pad(knots, 1, "edge") if len(knots) == count + degree - 1 else np.array(knots)
    if len(full) != count + degree + 1:
        raise ValueError(f"it has {len(knots)} knots for {count} control points of degree {degree}")
    # Knots that differ only by rounding are one repeated knot.
    distinct = np.append(True, np.abs(np.diff(full)) > 1e-9 * np.ptp(full))
    return full[distinct][np.cumsum(distinct) - 1]


def _periodic(rows: Floats, degree: int, intervals: Floats) -> BSpline:
    knots = np.append(0, np.cumsum(np.pad(intervals, degree, "wrap")))
    return BSpline(knots, np.pad(rows, ((0, degree), (0, 0)), "wrap"), degree)


def _smooth_pieces(weighted: BSpline) -> list[Line | Spline]:
    """Split at corners, which need a mesh node, and turn straight stretches into lines.

    Illustration programs write a whole outline, corners and all, as one spline.
    """
    first, last = weighted.t[weighted.k], weighted.t[-weighted.k - 1]
    knots, repeats = np.unique(weighted.t, return_counts=True)
    repeats_of = {knot: count for knot, count in zip(knots, repeats, strict=True) if first < knot < last}
    joints = [first, *(knot for knot, count in repeats_of.items() if count >= weighted.k), last]
    spans = [_simplest(Spline.cut_from(weighted, *ends)) for ends in pairwise(joints)]
    corners = [
        index
        for index in range(1, len(spans))
        if repeats_of[joints[index]] > weighted.k or not _runs_on(spans[index - 1], spans[index])
    ]
    pieces = [
        spans[low] if high == low + 1 else Spline.cut_from(weighted, joints[low], joints[high])
        for low, high in pairwise([0, *corners, len(spans)])
    ]
    return [piece for piece in pieces if isinstance(piece, Spline) or piece.start != piece.end]


def _simplest(spline: Spline) -> Line | Spline:
    points = np.array(spline.control_points)
    straight = segment_distances(points, points[0], points[-1]).max() <= 1e-7 * polyline_length(points)
    return Line(spline.start, spline.end) if straight else spline


def _runs_on(before: Line | Spline, after: Line | Spline) -> bool:
    if isinstance(before, Line) or isinstance(after, Line):
        return False
    return bool(-_heading(before.control_points[::-1]) @ _heading(after.control_points) > math.cos(_CORNER))


def _heading(control_points: Sequence[Point]) -> Floats:
    spokes = np.subtract(control_points, control_points[0])
    return unit_vectors(spokes[np.argmax(lengths(spokes) > 1e-9 * lengths(spokes).max())])
