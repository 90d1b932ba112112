"""The grid, shapes and dimensions of a sketch, drawn over the model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, unit_vectors
from fegui.model.features import BASE_PLANES, on_plane
from fegui.model.outlines import Piece, cross
from fegui.model.units import Unit, format_number
from fegui.view import colours
from fegui.view.canvas import Actor, Canvas, polydata

SHORTEST_DIMENSIONED = 30
"""In pixels."""
MOST_GRID_LINES = 400


@dataclass(frozen=True)
class SketchLayers:
    """Points are in the plane's own two coordinates."""

    canvas: Canvas
    plane: str
    offset: float
    unit: Unit

    def grid(self, step: float) -> None:
        canvas, axes = self.canvas, list(BASE_PLANES[self.plane][:2])
        camera, normal = canvas.camera, BASE_PLANES[self.plane][2]
        seen = (camera.point_on_plane(camera.size * at, normal, self.offset) for at in ([0, 0], [0, 1], [1, 0], [1, 1]))
        corners = np.array([corner[axes] for corner in seen if corner is not None]).reshape(-1, 2) / step
        if not len(corners):
            canvas.set("grid")
            return
        middle = np.round(corners.mean(axis=0))
        low = np.maximum(np.floor(corners.min(axis=0)), middle - MOST_GRID_LINES // 2)
        high = np.minimum(np.ceil(corners.max(axis=0)), middle + MOST_GRID_LINES // 2)
        actors = []
        for axis in (0, 1):
            numbers = np.arange(low[axis], high[axis] + 1)
            ends = np.tile(np.array([low, high]), (len(numbers), 1, 1))
            ends[:, :, axis] = numbers[:, None]
            for chosen, colour, opacity in (
                (numbers % 5 != 0, canvas.palette.faint, 0.13),
                ((numbers % 5 == 0) & (numbers != 0), canvas.palette.faint, 0.3),
                (numbers == 0, colours.AXES[axes[1 - axis]], 0.7),
            ):
                actors += self.lines(list(ends[chosen] * step), colour, 1, opacity)
        label = canvas.text(f"Grid {self.unit.format(step)}", (0, 1), (14, -20), colour=canvas.palette.faint)
        canvas.set("grid", [*actors, label], in_front=True)

    def lines(self, polylines: Sequence[Floats], colour: str, width: float, opacity: float = 1) -> list[Actor]:
        if not polylines:
            return []
        points = np.concatenate(polylines)
        starts = np.setdiff1d(np.arange(len(points)), np.cumsum([len(line) for line in polylines]) - 1)
        data = polydata(self._in_space(points), np.column_stack([starts, starts + 1]))
        return [self.canvas.lines(data, colour, width, opacity=opacity, lift=width)]

    def handles(self, points: Sequence[Floats], colour: str, size: float) -> list[Actor]:
        return [self.canvas.disc(self._in_space(point), colour, size) for point in points]

    def note(self, words: str, point: Floats, offset: tuple[float, float]) -> Actor:
        return self.canvas.text(words, self._in_space(point), offset, size=11, plate=True)

    def dimensions(self, pieces: Sequence[Piece], colour: str) -> list[Actor]:
        """The length of each straight piece and the radius of each arc, on the outer side."""
        pixel, actors, leaders = self.canvas.camera.pixel, [], []
        turn = np.sign(sum(cross(line[:-1], line[1:]).sum() for line in (piece.sample() for piece in pieces))) or 1
        for piece in pieces:
            if piece.through is not None:
                centre, radius = piece.circle()
                spot = piece.sample()[12]
                outward, words = unit_vectors(spot - centre), f"R{format_number(self.unit.from_si(radius), 5)}"
                if piece.name or piece is pieces[0]:
                    leaders.append(np.array([spot, spot + 14 * pixel * outward]))
                    actors.append(self._value(words, spot + 30 * pixel * outward, colour))
            elif (length := float(np.linalg.norm(piece.end - piece.start))) > SHORTEST_DIMENSIONED * pixel:
                out = turn * (piece.end - piece.start)[::-1] * [1, -1] / length * pixel
                ends = np.array([piece.start, piece.end])
                leaders += [ends + 18 * out, *(end + np.outer([5, 23], out) for end in ends)]
                actors.append(
                    self._value(format_number(self.unit.from_si(length), 5), ends.mean(axis=0) + 18 * out, colour)
                )
        return actors + self.lines(leaders, colour, 1, 0.7)

    def _value(self, words: str, point: Floats, colour: str) -> Actor:
        return self.canvas.text(words, self._in_space(point), size=11, colour=colour, align="centre", plate=True)

    def flattened(self, point: Floats) -> Floats:
        return point[list(BASE_PLANES[self.plane][:2])]

    def _in_space(self, points: Floats) -> Floats:
        return on_plane(points, self.plane, self.offset)
