"""A field on the deformed body."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fegui.arrays import Floats, Ints, in_3d
from fegui.fem.locate import interpolation
from fegui.fem.mesh import of_dim
from fegui.model.model import Model
from fegui.model.units import format_number, percent
from fegui.results.result import Result, as_matrices, component
from fegui.view import colours
from fegui.view.arrows import arrows, spread_out
from fegui.view.canvas import Actor, Canvas, polydata
from fegui.view.legend import ColourScale
from fegui.view.picking import Projection
from fegui.view.result_look import ResultLook
from fegui.view.scene import Scene, caption_height, hidden_note
from fegui.view.sectioning import Plane
from fegui.view.skins import Sheet, divisions_for, skin_of, visible_blocks, visible_cells

MOST_VECTORS = 450


class Spot(NamedTuple):
    point: Floats
    """On the undeformed body."""
    value: float


@dataclass(frozen=True, eq=False)
class _Moving:
    """Geometry that follows the deformation."""

    data: Any
    rest: Floats
    motion: Floats

    def at(self, scale: float) -> Floats:
        return self.rest + scale * self.motion


class ResultScene(Scene):
    left_margin = 130.0

    def __init__(
        self,
        canvas: Canvas,
        model: Model,
        result: Result,
        look: ResultLook,
        hidden: frozenset[int] = frozenset(),
        warning: str = "",
    ) -> None:
        super().__init__(canvas, result.body.mesh)
        self.result, self.reading, self.scale = result, look.reading_of(result), look.scale_of(result)
        self.unit = model.unit(self.reading.quantity)
        self._cut_mesh, self._hidden, self._amount = result.zones.cut, hidden, 1.0
        self._field = result.fields[self.reading.field]
        self._motion = in_3d(result.fields.get("displacement", np.zeros_like(self._cut_mesh.points)))
        self._plane = Plane.of(look.cut, self._cut_mesh) if look.cut else None
        self._colours = ColourScale(*look.limits_of(result), look.colour_map, look.smooth, look.is_clipped(result))
        self._is_singular = look.limits is None and look.is_clipped(result)
        self._moving: dict[str, list[_Moving]] = {}
        self._labels: dict[str, list[tuple[Actor, Floats, Floats]]] = {}
        self._seen: list[tuple[_Moving, Ints, Projection]] | None = None
        self._draw_body(look)
        if model.space == "axisymmetric" and self._cut_mesh.dim == 2:
            self.draw_axis_of_revolution(self._cut_mesh)
        if look.vectors:
            self._draw_vectors()
        if look.extremes and self._colours.low != self._colours.high:
            self._draw_extremes()
        lines = [" · ".join(filter(None, [model.header.title, result.study]))]
        lines += [f"Deformation × {format_number(self.scale)}" if self.scale else "Undeformed"] * (
            "displacement" in result.fields
        )
        lines += [*_facts(result), *hidden_note(hidden)]
        actors = self.caption(self.reading.title, lines) + self._colours.legend(
            canvas, self.unit, caption_height(lines)
        )
        self.warn(warning)
        canvas.set("legend", actors, in_front=True)
        self.deform(1.0)

    @property
    def extent(self) -> Floats:
        return np.vstack([super().extent, in_3d(self._cut_mesh.points) + self.scale * self._motion])

    def deform(self, amount: float) -> None:
        """Show this fraction of the deformation, changing the points in place."""
        self._amount, self._seen = amount, None
        for part in (part for parts in self._moving.values() for part in parts if len(part.rest)):
            part.data.points[:] = part.at(amount * self.scale)
        for actor, rest, motion in (label for labels in self._labels.values() for label in labels):
            self.canvas.move(actor, rest + amount * self.scale * motion)

    def spot_at(self, at: Floats) -> Spot | None:
        """What a pixel shows. Its value is the picture's, which is linear between the picture's points."""
        hits = [(hits[0], part, pieces) for part, pieces, seen in self._projections() if (hits := seen.hits(at))]
        if not hits:
            return None
        hit, part, pieces = min(hits, key=lambda found: found[0].spot[2])
        corners = pieces[hit.piece]
        point, value = hit.weights @ part.rest[corners], hit.weights @ part.data.point_data["value"][corners]
        return Spot(point[: self._cut_mesh.dim], float(value))

    def corner_near(self, at: Floats) -> Floats | None:
        """The visible corner of the geometry within reach of a pixel, on the undeformed body."""
        nodes = self._sheet_of_geometry(0).fine.weights.indices
        rest = in_3d(self._cut_mesh.points[nodes])
        shown = rest + self._amount * self.scale * self._motion[nodes]
        for hit in Projection(self.canvas.camera, shown, np.arange(len(nodes))[:, None]).hits(at):
            kept = self._plane is None or self._plane.keeps(rest[hit.piece])
            if kept and not any(seen.hides(hit.spot) for _, _, seen in self._projections()):
                return self._cut_mesh.points[nodes[hit.piece]]
        return None

    def pin(self, layer: str, points: Floats, labels: Sequence[str], colour: str) -> None:
        """Labelled dots at points of the undeformed body."""
        self._pin(layer, in_3d(points), self._motion_at(points), labels, colour)

    def trace(self, layer: str, points: Floats) -> None:
        """A line through points of the undeformed body."""
        pieces = np.column_stack([np.arange(len(points) - 1), np.arange(1, len(points))]).reshape(-1, 2)
        line = _Moving(polydata(points, pieces), in_3d(points), self._motion_at(points))
        self._moving[layer] = [line]
        self.canvas.set(layer, [self.canvas.lines(line.data, self.canvas.palette.ink, 2)], in_front=True)
        self.deform(self._amount)

    def _motion_at(self, points: Floats) -> Floats:
        if not len(points) or not self.scale:
            return np.zeros((len(points), 3))
        weights, found = interpolation(self._cut_mesh.points, self._cut_mesh.cells, points)
        motion, steps = weights @ self._motion, np.arange(len(points))
        # Across a hole, a line goes straight on.
        return (
            np.column_stack([np.interp(steps, steps[found], axis[found]) for axis in motion.T])
            if found.any()
            else motion
        )

    def _projections(self) -> list[tuple[_Moving, Ints, Projection]]:
        if self._seen is None:
            faces = [(part, np.array(part.data.regular_faces)) for part in self._moving["faces"]]
            camera, scale = self.canvas.camera, self._amount * self.scale
            self._seen = [(part, pieces, Projection(camera, part.at(scale), pieces)) for part, pieces in faces]
        return self._seen

    def _sheet_of_geometry(self, dim: int) -> Sheet:
        mesh = self.result.body.mesh
        blocks = tuple(map(self.result.zones.renumber, of_dim(visible_blocks(mesh, self._hidden), dim)))
        return Sheet.of(self._cut_mesh, blocks, dim, divisions_for(of_dim(mesh.blocks, 2)))

    def _part(self, sheet: Sheet, with_field: bool = False) -> _Moving:
        data = sheet.data()
        data.point_data["motion"] = sheet.fine.weights @ self._motion
        if with_field:
            data.point_data["field"] = sheet.fine.weights @ self._field
        return self._moving_from(self._plane.clip(data) if self._plane else data)

    def _moving_from(self, data: Any) -> _Moving:
        if not data.n_points:
            return _Moving(data, np.zeros((0, 3)), np.zeros((0, 3)))
        if "field" in data.point_data:
            data.point_data["value"] = component(
                np.reshape(data.point_data["field"], (data.n_points, -1)), self.reading
            )
        return _Moving(data, np.array(data.points), np.array(data.point_data["motion"]))

    def _draw_body(self, look: ResultLook) -> None:
        canvas, mesh = self.canvas, self._cut_mesh
        skin = skin_of(mesh, self._hidden)
        faces = [self._part(skin.faces, with_field=True)]
        if self._plane and mesh.dim == 3:
            arrays = {"motion": self._motion, "field": self._field}
            faces.append(self._moving_from(self._plane.face(mesh, visible_cells(mesh, self._hidden), arrays)))
        self._moving["faces"] = faces = [part for part in faces if len(part.rest)]
        if look.vectors:
            actors = [canvas.surface(part.data, colours.BARE_BODY, flat=mesh.dim == 2, opacity=0.3) for part in faces]
        else:
            actors = [self._colours.paint(canvas.surface(part.data, flat=mesh.dim == 2), "value") for part in faces]
        outline = self._sheet_of_geometry(1)
        self._moving["edges"] = [self._part(outline)]
        actors.append(canvas.lines(self._moving["edges"][0].data, colours.EDGE, 1.2))
        if look.edges and not look.vectors:
            self._moving["edges"].append(self._part(skin.edges))
            actors.append(canvas.lines(self._moving["edges"][1].data, colours.EDGE, opacity=0.28))
        if look.undeformed and self.scale:
            actors.append(canvas.lines(self._part(outline).data, canvas.palette.faint, lift=-1))
        canvas.set("body", actors)

    def _shown_nodes(self) -> Ints:
        shown = self._cut_mesh.node_mask(visible_cells(self._cut_mesh, self._hidden))
        return np.flatnonzero(shown & self._plane.keeps(self._cut_mesh.points) if self._plane else shown)

    def _draw_extremes(self) -> None:
        if (nodes := self._shown_nodes()).size:
            values = component(self._field[nodes], self.reading)
            ends = [int(values.argmax()), int(values.argmin())]
            where = " shown" if len(nodes) < len(self._field) else ""
            labels = [
                f"{word}{where} {self.unit.format(values[end])}" for word, end in zip(("Max", "Min"), ends, strict=True)
            ]
            if self._is_singular:
                beyond = (values[ends[0]] > self._colours.high, values[ends[1]] < self._colours.low)
                labels = [label + ", singular" * bool(over) for label, over in zip(labels, beyond, strict=True)]
            self._pin(
                "extremes",
                in_3d(self._cut_mesh.points[nodes[ends]]),
                self._motion[nodes[ends]],
                labels,
                self.canvas.palette.ink,
            )

    def _pin(self, layer: str, rest: Floats, motion: Floats, labels: Sequence[str], colour: str) -> None:
        placed = []
        for row, (words, point, moves) in enumerate(zip(labels, rest, motion, strict=True)):
            text = self.canvas.callout(words, point, -14 if layer == "extremes" and row else 14)
            placed += [(actor, point, moves) for actor in (self.canvas.disc(point, colour, 8), text)]
        self._labels[layer] = placed
        self.canvas.set(layer, [actor for actor, _, _ in placed], in_front=True)
        self.deform(self._amount)

    def _draw_vectors(self) -> None:
        """Displacement or heat flux; for stress, the principal stress of the largest size, pointing both ways."""
        mesh, nodes = self._cut_mesh, self._shown_nodes()
        if not nodes.size:
            return
        nodes = nodes[:: len(nodes) // 20_000 + 1]
        nodes = nodes[spread_out(mesh.points[nodes], mesh.size / 36, MOST_VECTORS)]
        if self.reading.field == "stress":
            sizes, directions = np.linalg.eigh(as_matrices(self._field[nodes]))
            rows, main = np.arange(len(nodes)), np.abs(sizes).argmax(axis=1)
            half = directions[rows, :, main] * sizes[rows, main, None]
            nodes, vectors = np.tile(nodes, 2), np.vstack([half, -half])
            inward, length = np.tile(sizes[rows, main] < 0, 2)[:, None], mesh.size / 22
        else:
            vectors = in_3d(self.result.fields["heat_flux" if self.result.physics == "heat" else "displacement"][nodes])
            inward, length = np.zeros((len(nodes), 1), bool), mesh.size / 14
        sizes = np.linalg.norm(vectors, axis=1, keepdims=True)
        vectors = vectors * length / np.maximum(sizes, np.percentile(sizes, 95) or 1)
        data = arrows(in_3d(mesh.points[nodes]) - vectors * inward, vectors)
        each = data.n_points // len(nodes)
        data.point_data["value"] = np.repeat(component(self._field[nodes], self.reading), each)
        self._moving["vectors"] = [_Moving(data, np.array(data.points), np.repeat(self._motion[nodes], each, axis=0))]
        self.canvas.set("vectors", [self._colours.paint(self.canvas.surface(data), "value")])


def _facts(result: Result) -> list[str]:
    facts, lines = result.summary, []
    if "time" in facts:
        lines.append(f"t = {format_number(float(facts['time']))} s, {facts['cells']:,} cells")
    elif "passes" in facts:
        lines.append(f"Pass {facts['passes']}, {facts['dofs']:,} unknowns")
    if "error_estimate" in facts:
        error = float(facts["error_estimate"])
        lines.append(f"Estimated error {percent(error) if error > 1e-7 else '0 %'}")
    return lines + ["No estimate at this step"] * ("time" in facts and "error_estimate" not in facts)
