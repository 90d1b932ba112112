"""The sketcher in the viewport: the mouse and keys going in, and the drawing coming out."""

from collections.abc import Callable, Set
from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit

from fegui.arrays import Floats, in_3d
from fegui.errors import InputError
from fegui.gui.member_layers import corners_to_snap_to, drawn_frames, member_cursor
from fegui.gui.stage import Stage
from fegui.gui.tools import StageTool
from fegui.gui.viewport import Keys
from fegui.model import features
from fegui.model.outlines import Piece
from fegui.model.units import format_number
from fegui.view import colours
from fegui.view.sketch_layers import SketchLayers
from fegui.workspace.framing import frames_of
from fegui.workspace.session import Session
from fegui.workspace.sketch.entry import grid_step
from fegui.workspace.sketch.sheet import contour

_LAYERS = ("grid", "sketch", "sketch cursor")


class SketchTool(StageTool):
    """`prompt` is told what to do next, or with True what went wrong."""

    def __init__(
        self,
        session: Session,
        stage: Stage,
        tell: Callable[[str], object],
        entry: QLineEdit,
        prompt: Callable[[str, bool], object],
    ) -> None:
        super().__init__(session, stage, tell)
        self._entry, self._prompt, self._sketcher = entry, prompt, session.sketcher
        self._mouse: Floats | None = None
        self._refusal = ""
        entry.returnPressed.connect(self._take_entry)
        session.state.changed.connect(self._take_keys)
        stage.refreshed.connect(self.draw)
        stage.viewport.camera_moved.connect(self.draw)

    @property
    def can_orbit(self) -> bool:  # type: ignore[override]
        return self.session.draws_members and self.session.model.dim == 3

    def hover(self, at: Floats | None) -> None:
        self._mouse = at
        if at is not None:
            self._point(at)
        self._draw_cursor()

    def press(self, at: Floats, keys: Keys) -> bool:
        point = self._point(at)
        return self.session.framer.grab() if self.session.draws_members else self._sketcher.grab(point)

    def drag(self, start: Floats, at: Floats) -> None:
        self.hover(at)

    def drop(self, start: Floats, at: Floats, keys: Keys) -> None:
        self._point(at)
        self.attempt(
            self.session.framer.drop if self.session.draws_members else lambda: self._sketcher.drop(moved=True)
        )

    def click(self, at: Floats, keys: Keys) -> None:
        if self.session.draws_members:
            self.session.framer.grabbed = None
            self._point(at)
            self.attempt(self.session.framer.click)
            return
        sketcher = self._sketcher
        sketcher.drop(moved=False)
        point = self._point(at)
        if sketcher.tool == "select":
            shape = sketcher.grabbed.feature if sketcher.grabbed else sketcher.shape_near(point)
            self.session.state.set(item=shape.where if shape else None)
        self.attempt(lambda: sketcher.click(point))

    def before_menu(self, at: Floats) -> bool:
        was_drawing = bool(self.session.pen.marks)
        self.attempt(self.session.pen.finish)
        return not was_drawing

    def key(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._take_entry()
        elif event.key() == Qt.Key.Key_Backspace:
            self.attempt(self.session.pen.delete)
        elif event.text().strip() and event.text().isprintable():
            self._entry.setFocus()
            self._entry.insert(event.text())

    def attempt(self, step: Callable[[], object]) -> bool:
        self._refusal = ""
        try:
            step()
        except InputError as error:
            self._refusal = str(error)
        self.draw()
        return not self._refusal

    def draw(self) -> None:
        session, canvas = self.session, self.stage.viewport.canvas
        if session.view.mode != "sketch":
            for layer in _LAYERS:
                canvas.set(layer)
            return
        sheet, layers = session.sheet, self._layers()
        layers.grid(grid_step(sheet, canvas.camera.pixel))
        self._prompt(self._refusal or session.pen.prompt, bool(self._refusal))
        if session.draws_members:
            canvas.set("sketch", drawn_frames(session, canvas), in_front=True)
            self._draw_cursor()
            return
        current = [shape for shape in sheet.shapes if shape.where == session.view.item]
        actors = layers.lines([contour(shape) for shape in sheet.shapes], colours.ACCENT, 2)
        actors += layers.lines([contour(shape) for shape in current], colours.SELECTED, 2.5)
        for shape in current or sheet.shapes[:12]:
            actors += layers.dimensions(_pieces(shape), canvas.palette.faint)
        actors += layers.handles([handle.mark.at for handle in sheet.handles], colours.ACCENT, 6)
        actors += layers.handles(
            [h.mark.at for h in sheet.handles if h.is_same(self._sketcher.grabbed)], colours.SELECTED, 10
        )
        canvas.set("sketch", actors, in_front=True)
        self._draw_cursor()

    def _take_keys(self, changed: Set[str]) -> None:
        """So that the first point can be typed straight after choosing a tool."""
        if changed & {"mode", "tool"} and self.session.view.mode == "sketch":
            self.stage.viewport.setFocus()

    def _draw_cursor(self) -> None:
        sketcher, layers, canvas = self._sketcher, self._layers(), self.stage.viewport.canvas
        if self.session.draws_members:
            canvas.set("sketch cursor", member_cursor(self.session, layers, self._mouse is not None, self.tell), True)
            self.stage.viewport.redraw()
            return
        moved = sketcher.dragged_shape()
        pieces = _pieces(moved) if moved else sketcher.rubber_band()
        actors = layers.lines([contour(moved)] if moved else [piece.sample() for piece in pieces], colours.SELECTED, 2)
        actors += layers.dimensions(pieces if moved or sketcher.tool != "polyline" else pieces[-1:], canvas.palette.ink)
        actors += layers.handles([mark.at for mark in sketcher.marks], colours.SELECTED, 6)
        place = ""
        if self._mouse is not None and (cursor := sketcher.cursor):
            numbers = (format_number(value, 6) for value in layers.unit.from_si(cursor.mark.at))
            place = f"{', '.join(numbers)} {layers.unit.symbol}"
            if sketcher.tool not in ("select", "fillet") or moved or cursor.how == "point":
                actors += layers.lines(
                    [np.array([guide, cursor.mark.at]) for guide in cursor.guides], colours.CONDITIONS["fixed"], 1
                )
                actors += layers.handles([cursor.mark.at], colours.SELECTED, 10 if cursor.how == "point" else 6)
                actors.append(
                    layers.note(
                        " · ".join(filter(None, [place, cursor.how * (cursor.how != "grid")])),
                        cursor.mark.at,
                        (16, -24),
                    )
                )
        self.tell(place)
        canvas.set("sketch cursor", actors, in_front=True)
        self.stage.viewport.redraw()

    def _layers(self) -> SketchLayers:
        sheet = self.session.sheet
        return SketchLayers(self.stage.viewport.canvas, sheet.plane, sheet.offset, sheet.unit)

    def _point(self, at: Floats) -> Floats:
        """The place on the sheet, if the camera looks straight at it. The tool in use is told of the mouse too."""
        camera = self.stage.viewport.canvas.camera
        point = camera.point_at(at)[list(features.BASE_PLANES[self.session.sheet.plane][:2])]
        with suppress(InputError):
            if self.session.draws_members:
                self.session.framer.hover(at, camera, self.session.view.snap_to_grid, corners_to_snap_to(self.session))
            else:
                self._sketcher.hover(point, camera.pixel, self.session.view.snap_to_grid)
        return point

    def _take_entry(self) -> None:
        if self.attempt(lambda: self.session.pen.type(self._entry.text())):
            self._entry.clear()
            self.stage.viewport.setFocus()
            self._keep_in_view()

    def _keep_in_view(self) -> None:
        """A typed point may lie far outside the view."""
        sheet, camera = self.session.sheet, self.stage.viewport.canvas.camera
        flat = [*(mark.at[None] for mark in self._sketcher.marks), *map(contour, sheet.shapes)]
        drawn = [features.on_plane(points, sheet.plane, sheet.offset) for points in flat]
        if self.session.draws_members:
            drawn += [
                *(mark.at for mark in self.session.framer.marks),
                *(np.array(f.points) for f in frames_of(sheet.model)),
            ]
        if drawn:
            points = np.vstack([in_3d(points) for points in drawn])
            pixels = camera.project(points)[:, :2]
            if (pixels < 0).any() or (pixels > camera.size).any():
                camera.fit(points)
                self.stage.viewport.camera_moved.emit()


def _pieces(shape: features.Flat) -> list[Piece]:
    if isinstance(shape, features.Outline):
        return shape.pieces()
    east, north, west = contour(shape)[:49:24]
    return [Piece("rim", east, west, north)] if isinstance(shape, features.Circle) else []
