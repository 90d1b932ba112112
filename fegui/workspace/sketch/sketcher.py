"""The sketching tools, as a state machine that is fed points, text and keys."""

from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError, Where
from fegui.fem.distances import distances
from fegui.model import features
from fegui.model.document import Document
from fegui.model.outlines import Piece, cross
from fegui.workspace import shaping
from fegui.workspace.applying import Edit
from fegui.workspace.sketch import drawing, entry, reshaping
from fegui.workspace.sketch.drawing import Chain, coincide
from fegui.workspace.sketch.entry import POINT_REACH, Snap
from fegui.workspace.sketch.sheet import Handle, Mark, Sheet, contour, ellipse
from fegui.workspace.typing_in import rounded, shown

_NEXT_POINT = "Next point: click, or type x, y or @dx, dy or a length."
_PROMPTS = {
    "select": ["Drag a point, or click one and type x, y. Delete removes a point or a shape."],
    "line": ["Start of the line: click, or type x, y.", _NEXT_POINT],
    "polyline": [
        "First point: click, or type x, y.",
        f"{_NEXT_POINT} End on the first point to close, or press Enter.",
    ],
    "rectangle": ["First corner: click, or type x, y.", "Opposite corner: click, or type width, height."],
    "circle": ["Centre: click, or type x, y.", "Click the rim, or type the radius."],
    "arc": ["Start of the arc: click, or type x, y.", "End of the arc.", "A point that the arc passes through."],
}


class Sketcher:
    """Its methods raise `InputError` for what cannot be drawn, and then change nothing."""

    def __init__(self, sheet: Callable[[], Sheet], commit: Callable[[str, Document, Where | None], None]) -> None:
        self._sheet, self._commit = sheet, commit
        self.tool = "select"
        self.marks: list[Mark] = []
        self.cursor: Snap | None = None
        self.grabbed: Handle | None = None
        self.radius: Any = None
        self._dragging = False
        self._pixel = 1.0

    @property
    def prompt(self) -> str:
        if self.tool == "fillet":
            radius = shown(self._fillet_radius(), self._sheet().unit)
            return f"Click a corner to round it to {radius}, or type another radius first."
        prompts = _PROMPTS[self.tool]
        return prompts[min(len(self.marks), len(prompts) - 1)]

    def use(self, tool: str) -> None:
        """A polyline and an arc carry on from each other's last point."""
        last = (
            self.marks[-1:]
            if {self.tool, tool} == {"polyline", "arc"} and (self.tool == "polyline" or len(self.marks) == 1)
            else []
        )
        with suppress(InputError):
            self.finish()
        self.tool, self.marks, self.grabbed, self._dragging = tool, last, None, False

    def hover(self, at: Floats, pixel: float, to_grid: bool) -> None:
        sheet, self._pixel = self._sheet(), pixel
        fixed = [h.mark for h in sheet.handles if not (self._dragging and h.is_same(self.grabbed))]
        if self._dragging and self.grabbed:
            fixed = [m for m in fixed if not self._moves_along(m)] if self.grabbed.role == "centre" else fixed
        self.cursor = entry.snap(sheet, at, pixel, [*self.marks[::-1], *fixed], to_grid)

    def handle_near(self, at: Floats) -> Handle | None:
        gaps = [(float(np.linalg.norm(handle.mark.at - at)), handle) for handle in self._sheet().handles]
        gap, handle = min(gaps, key=lambda pair: pair[0], default=(np.inf, None))
        return handle if gap <= POINT_REACH * self._pixel else None

    def shape_near(self, at: Floats) -> features.Flat | None:
        for shape in reversed(self._sheet().shapes):
            ring = contour(shape)
            if distances(at, np.stack([ring[:-1], ring[1:]], axis=1)).min() <= entry.LINE_REACH * self._pixel:
                return shape
        return None

    def grab(self, at: Floats) -> bool:
        self.grabbed = self.handle_near(at) if self.tool == "select" else None
        self._dragging = self.grabbed is not None
        return self._dragging

    def drop(self, moved: bool) -> None:
        was_dragging, self._dragging = self._dragging, False
        if was_dragging and moved and self.cursor:
            self._move_grabbed(self.cursor.mark)

    def click(self, at: Floats) -> None:
        if self.tool == "fillet":
            if (corner := self.handle_near(at)) is None:
                raise InputError("Click a corner of an outline.")
            sheet, self.radius = self._sheet(), self._fillet_radius()
            table = reshaping.filleted(sheet, corner, self.radius)
            self._commit("Round a corner", reshaping.with_table(sheet, corner.feature, table), corner.feature.where)
        elif self.tool != "select" and self.cursor:
            self._place(self.cursor.mark)

    def type(self, text: str) -> None:
        sheet, last = self._sheet(), self.marks[-1] if self.marks else None
        towards = self.cursor.mark.at if self.cursor else None
        if not text.strip():
            self.finish()
        elif self.tool == "fillet":
            self.radius = entry.typed_length(sheet, text)
        elif self.tool == "circle" and last:
            self._add_circle(entry.typed_length(sheet, text))
        elif self.tool != "select":
            self._place(entry.typed_point(sheet, text, last, towards, relative=self.tool == "rectangle"))
        elif handle := self._current_handle():
            self._move_grabbed(entry.typed_point(sheet, text, handle.mark, towards))
        else:
            raise InputError("Choose a tool, or click a point to move, before typing.")

    def finish(self) -> None:
        """Keep the polyline drawn so far, open."""
        marks, self.marks = self.marks, []
        if self.tool == "polyline" and len(marks) > 1:
            self._add(
                "Draw a polyline", drawing.with_chain(self._sheet(), Chain(tuple(marks), (None,) * (len(marks) - 1)))
            )

    def cancel(self) -> bool:
        """Whether there was anything to cancel."""
        busy = bool(self.marks or self._dragging)
        self.marks, self.grabbed, self._dragging = [], None, False
        return busy

    def delete(self) -> bool:
        """Take back the last point, or delete the grabbed one. Whether there was either."""
        sheet = self._sheet()
        if self.marks:
            self.marks.pop()
        elif handle := self._current_handle():
            shorter = reshaping.without_handle(sheet, handle)
            self.grabbed = None
            if shorter is None:
                self._commit(
                    f"Delete {handle.feature.name}", shaping.without_item(sheet.model, handle.feature.where), None
                )
            else:
                self._commit("Delete a point", shorter, handle.feature.where)
        else:
            return False
        return True

    def dragged_shape(self) -> features.Flat | None:
        if self._dragging and self.grabbed and self.cursor:
            with suppress(InputError):
                return drawing.checked(self._sheet(), reshaping.dragged(self._sheet(), self.grabbed, self.cursor.mark))
        return None

    def rubber_band(self) -> list[Piece]:
        """What a click would draw now. A circle is two half turns."""
        points = [mark.at for mark in self.marks] + ([self.cursor.mark.at] if self.cursor else [])
        if len(points) < 2:
            return []
        if self.tool == "rectangle":
            (x0, y0), (x1, y1) = points
            points = list(np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1], [x0, y0]]))
        elif self.tool == "circle" and (radius := np.linalg.norm(points[1] - points[0])):
            east, north, west, south = ellipse(points[0], radius)[:96:24]
            return [Piece("", east, west, north), Piece("", west, east, south)]
        elif self.tool == "arc" and len(points) == 3:
            chord = points[1] - points[0]
            is_bent = abs(cross(chord, points[2] - points[0])) > 1e-6 * chord @ chord
            return [Piece("", points[0], points[1], points[2] if is_bent else None)]
        return [Piece("", start, end) for start, end in pairwise(points)]

    def _place(self, mark: Mark) -> None:
        sheet, marks = self._sheet(), [*self.marks, mark]
        if self.marks and coincide(self.marks[-1], mark):
            if self.tool == "polyline":  # a double click
                self.finish()
        elif self.tool == "rectangle" and self.marks:
            self._add("Draw a rectangle", drawing.with_rectangle(sheet, *marks))
        elif self.tool == "circle" and self.marks:
            self._add_circle(rounded(float(np.linalg.norm(mark.at - marks[0].at)), sheet.unit, 6))
        elif self.tool == "arc" and len(marks) == 3:
            self._add("Draw an arc", drawing.with_chain(sheet, Chain((marks[0], marks[1]), (mark,))))
            self.marks = marks[1:2] * self._is_loose_end(marks[1])
        elif self.marks and (self.tool == "line" or (self.tool == "polyline" and self._closes(mark))):
            self._add(f"Draw a {self.tool}", drawing.with_chain(sheet, Chain(tuple(marks), (None,) * len(self.marks))))
        else:
            self.marks = marks

    def _closes(self, mark: Mark) -> bool:
        return coincide(mark, self.marks[0]) or self._is_loose_end(mark)

    def _is_loose_end(self, mark: Mark) -> bool:
        return any(
            coincide(mark, chain.marks[end]) for _, chain in drawing.loose_ends(self._sheet()) for end in (0, -1)
        )

    def _add_circle(self, radius: Any) -> None:
        table = {"kind": "circle", "center": list(self.marks[0].raw), "radius": radius}
        self._add("Draw a circle", drawing.with_shape(self._sheet(), table, "circle"))

    def _add(self, label: str, edit: Edit) -> None:
        self.marks = []
        self._commit(label, *edit)

    def _current_handle(self) -> Handle | None:
        return next((handle for handle in self._sheet().handles if handle.is_same(self.grabbed)), None)

    def _move_grabbed(self, to: Mark) -> None:
        if handle := self._current_handle():
            sheet = self._sheet()
            self._commit(
                "Move a point",
                reshaping.with_table(sheet, handle.feature, reshaping.dragged(sheet, handle, to)),
                handle.feature.where,
            )

    def _moves_along(self, mark: Mark) -> bool:
        """A circle's rim goes with its centre, so the centre must not snap to it."""
        assert self.grabbed
        return any(h.mark is mark and h.feature.name == self.grabbed.feature.name for h in self._sheet().handles)

    def _fillet_radius(self) -> Any:
        sheet = self._sheet()
        return self.radius or rounded(entry.grid_step(sheet, self._pixel), sheet.unit)
