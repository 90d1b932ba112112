"""The curves of single DXF entities."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ezdxf.math import NULLVEC, OCS, X_AXIS, Y_AXIS, Z_AXIS, Matrix44, Vec3

from fegui.files.drawings import splines
from fegui.files.drawings.curves import Arc, Circle, Curve, Line
from fegui.files.drawings.plane import Affine, Point
from fegui.files.drawings.records import Record

_CLOSED = 1
_SPATIAL_POLYLINE = 8
_MESH_POLYLINE = 16 | 64
_FRAME_VERTEX = 16
_QUADRATIC_FIT = 5


@dataclass(frozen=True)
class Placement:
    """Takes an entity to the drawing's plane, and notes in `visited` where in space it was."""

    matrix: Matrix44
    visited: list[Vec3]

    def points(self, points: Sequence[Vec3]) -> list[Point]:
        placed = list(self.matrix.transform_vertices(points))
        self.visited.extend(placed)
        return [(point.x, point.y) for point in placed]

    def vector(self, vector: Vec3) -> Point:
        placed = self.matrix.transform_direction(vector)
        return placed.x, placed.y

    def frame(self, origin: Vec3, x: Vec3, y: Vec3) -> Affine:
        return Affine(self.vector(x), self.vector(y), self.points([origin, origin + x, origin + y])[0])

    def nested(self, matrix: Matrix44) -> "Placement":
        return Placement(matrix * self.matrix, self.visited)

    def in_plane_of(self, entity: Record) -> "Placement":
        """For an entity that is stored in object coordinates, as mirrored arcs show."""
        axes = OCS(_normal(entity))
        return self.nested(Matrix44.ucs(axes.ux, axes.uy, axes.uz)) if axes.transform else self


def kind_of(entity: Record) -> str:
    return "MESH" if entity.kind == "POLYLINE" and entity.integer(70) & _MESH_POLYLINE else entity.kind


def _normal(entity: Record) -> Vec3:
    normal = entity.point(210, Z_AXIS)
    return Z_AXIS if normal.is_null else normal.normalize()


def _line(entity: Record, placement: Placement) -> Sequence[Curve]:
    start, end = placement.points([entity.point(10), entity.point(11)])
    return [Line(start, end)] if start != end else []


def _circular(entity: Record, placement: Placement) -> Sequence[Curve]:
    radius = abs(entity.number(40))
    frame = placement.in_plane_of(entity).frame(entity.point(10), X_AXIS * radius, Y_AXIS * radius)
    angles = (entity.number(50), entity.number(51, 360)) if entity.kind == "ARC" else (0, 360)
    return _conic(frame, angles[0] / 360, angles[1] / 360)


def _ellipse(entity: Record, placement: Placement) -> Sequence[Curve]:
    major = entity.point(11)
    frame = placement.frame(entity.point(10), major, _normal(entity).cross(major) * entity.number(40, 1))
    first, last = entity.number(41) / math.tau, entity.number(42, math.tau) / math.tau
    return _conic(frame, first, last if last != first else first + 1)


def _conic(frame: Affine, first: float, last: float) -> Sequence[Curve]:
    """The image of the unit circle, anticlockwise between two angles given in turns."""
    circle, turns = Circle((0.0, 0.0), 1.0), last - first
    if abs(frame.determinant) <= 1e-9 * math.hypot(*frame.x, *frame.y) ** 2 or abs(turns) < 1e-12:
        return []
    # A full turn is often written with few digits, such as 6.2832.
    if round(turns) and abs(turns - round(turns)) < 2e-5:
        return [circle.mapped(frame)]
    return [circle.part(first, first + turns % 1).mapped(frame)]


def _light_polyline(entity: Record, placement: Placement) -> Sequence[Curve]:
    return _segments(entity, entity.split(10), placement.in_plane_of(entity), entity.number(38))


def _polyline(entity: Record, placement: Placement) -> Sequence[Curve]:
    spatial, closed = entity.integer(70) & _SPATIAL_POLYLINE, bool(entity.integer(70) & _CLOSED)
    placement = placement if spatial else placement.in_plane_of(entity)
    # A spline-fit polyline also lists its control frame, which is not drawn.
    if drawn := [vertex for vertex in entity.vertices if not vertex.integer(70) & _FRAME_VERTEX]:
        return _segments(entity, drawn, placement, None if spatial else entity.number(30) or drawn[0].number(30))
    frame = placement.points([vertex.point(10) for vertex in entity.vertices])
    return splines.from_control_points(frame, 2 if entity.integer(75) == _QUADRATIC_FIT else 3, closed=closed)


def _segments(entity: Record, vertices: list[Record], placement: Placement, height: float | None) -> Sequence[Curve]:
    corners = [vertex.point(10).replace(z=height) for vertex in vertices]
    placed = placement.points(corners)
    curves: list[Curve] = []
    for index in range(len(corners) - (0 if entity.integer(70) & _CLOSED else 1)):
        following, bulge = (index + 1) % len(corners), vertices[index].number(42)
        start, end = placed[index], placed[following]
        if start == end:
            continue
        if abs(bulge) < 1e-7:
            curves.append(Line(start, end))
            continue
        chord = corners[following] - corners[index]
        frame = placement.frame(corners[index], chord, chord.orthogonal())
        curves.append(Arc((0.0, 0.0), (1.0, 0.0), 4 * math.atan(bulge)).mapped(frame).with_ends(start, end))
    return curves


def _spline(entity: Record, placement: Placement) -> Sequence[Curve]:
    closed = bool(entity.integer(70) & _CLOSED)
    if control_points := placement.points(entity.points(10)):
        degree = entity.integer(71, 3)
        return splines.from_control_points(control_points, degree, entity.numbers(40), _weights(entity), closed)
    first, last = (placement.vector(entity.point(code)) if entity.point(code) != NULLVEC else None for code in (12, 13))
    return splines.through_points(placement.points(entity.points(11)), (first, last), closed)


def _weights(entity: Record) -> list[float]:
    """They come in a list of their own, or after each control point whose weight is not 1."""
    weights, points = entity.numbers(41), entity.split(10)
    if len(set(weights)) == 1 and len(weights) == len(points):
        return []
    return weights if len(weights) == len(points) else [point.number(41, 1) for point in points]


READERS: dict[str, Callable[[Record, Placement], Sequence[Curve]]] = {
    "LINE": _line,
    "ARC": _circular,
    "CIRCLE": _circular,
    "ELLIPSE": _ellipse,
    "LWPOLYLINE": _light_polyline,
    "POLYLINE": _polyline,
    "SPLINE": _spline,
}
