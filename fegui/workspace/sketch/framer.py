"""The Members tool, as a state machine that is fed pixels, text and keys. Its marks have all the model's axes."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError, Where
from fegui.model.document import Document
from fegui.model.features import BASE_PLANES
from fegui.view.camera import Camera
from fegui.view.picking import Projection
from fegui.workspace import framing
from fegui.workspace.sketch import entry
from fegui.workspace.sketch.entry import LINE_REACH, POINT_REACH, Snap
from fegui.workspace.sketch.sheet import Mark, Sheet
from fegui.workspace.typing_in import rounded, stored


class Framer:
    """Each member is an edit of its own. `commit` makes one, and `undo` takes the last back."""

    def __init__(
        self,
        sheet: Callable[[], Sheet],
        commit: Callable[[str, Document, Where | None], None],
        undo: Callable[[], object],
        current: Callable[[], Where | None],
    ) -> None:
        self._sheet, self._commit, self._undo, self._current = sheet, commit, undo, current
        self.marks: list[Mark] = []
        self.cursor: Snap | None = None
        self.grabbed: Mark | None = None
        self._drawn: Document | None = None

    @property
    def prompt(self) -> str:
        point, step = ("x, y, z", "@dx, dy, dz") if self._sheet().model.dim == 3 else ("x, y", "@dx, dy")
        if self.marks:
            return f"Next joint: click, or type {point} or {step} or a length. Enter or Escape ends the chain."
        return f"First joint: click, or type {point}. A click splits a member, and a drag moves a joint."

    def hover(self, at: Floats, camera: Camera, to_grid: bool, corners: Floats | None = None) -> None:
        """To a joint or one of the other `corners`, else onto a member, else straight off the plane, else onto it."""
        sheet = self._sheet()
        frames = [(frame, framing.joints_of(sheet.model, frame)) for frame in framing.frames_of(sheet.model)]
        joints = [*self.marks[-1:], *(joint for _, own in frames for joint in own)]
        members = [(own[start], own[end]) for frame, own in frames for start, end in frame.members]
        if grabbed := self.grabbed:
            joints, members, corners = [joint for joint in joints if (joint.at != grabbed.at).any()], [], None
        step = entry.snap_step(sheet, camera.pixel, to_grid)
        self.cursor = (
            self._at_joint(at, camera, joints, corners)
            or self._on_member(at, camera, members, step)
            or self._off_plane(at, camera, step)
            or self._on_plane(at, camera, joints, to_grid)
        )

    def grab(self) -> bool:
        """Take hold of the joint under the cursor, unless a chain is being drawn."""
        at_joint = self.cursor is not None and self.cursor.how == "joint" and not self.marks
        self.grabbed = self.cursor.mark if self.cursor and at_joint else None
        return at_joint

    def drop(self) -> None:
        grabbed, self.grabbed = self.grabbed, None
        if grabbed and self.cursor:
            self._commit("Move a joint", framing.with_joint_moved(self._sheet().model, grabbed, self.cursor.mark), None)

    def click(self) -> None:
        if self.cursor is None:
            raise InputError("The plane is seen edge on. Turn the view, choose another plane, or type the point.")
        self._place(self.cursor.mark)

    def type(self, text: str) -> None:
        if not text.strip():
            self.finish()
            return
        sheet, last = self._sheet(), self.marks[-1] if self.marks else None
        parts = [stored(part, sheet.unit) for part in entry.split(text.strip().removeprefix("@"))]
        if len(parts) == 3 == sheet.model.dim and None not in parts:
            if last and text.lstrip().startswith("@"):
                parts = [sheet.sum(start, step) for start, step in zip(last.raw, parts, strict=True)]
            self._place(sheet.mark(parts))
        elif len(parts) == 1 and "<" not in text and last and self.cursor and (self.cursor.mark.at - last.at).any():
            self._place(entry.advanced(sheet, last, text, self.cursor.mark.at - last.at))
        else:
            flat = entry.typed_point(sheet, text, last and self._flattened(last), None)
            is_step = last is not None and sheet.model.dim == 3 and ("@" in text or "<" in text)
            self._place(self._raised(flat, last.raw[self._axes[2]] if last and is_step else sheet.raw_offset))

    def finish(self) -> None:
        self.marks = []

    def cancel(self) -> bool:
        """Whether there was a chain or a drag to end."""
        busy = bool(self.marks or self.grabbed)
        self.marks, self.grabbed = [], None
        return busy

    def delete(self) -> bool:
        """Take back the last joint with its member. Whether there was one."""
        if not self.marks:
            return False
        self.marks.pop()
        if self.marks and self._sheet().model.document == self._drawn:
            self._undo()
            self._drawn = self._sheet().model.document
        else:
            self.marks = []
        return True

    def _place(self, mark: Mark) -> None:
        model = self._sheet().model
        if not self.marks:
            self._commit("Split a member", framing.with_joint(model, mark).document, None)
            self.marks = [mark]
        elif np.array_equal(mark.at, self.marks[-1].at):  # a double click
            self.finish()
        else:
            document, where = framing.with_member(model, self.marks[-1], mark, self._current())
            self._commit("Draw a member", document, where)
            # Going along a member that is there already makes no edit, so there is none to take back.
            self.marks = [mark] if document == model.document else [*self.marks, mark]
            self._drawn = document

    @property
    def _axes(self) -> list[int]:
        return list(BASE_PLANES[self._sheet().plane])

    def _flattened(self, mark: Mark) -> Mark:
        return Mark(mark.at[self._axes[:2]], tuple(mark.raw[axis] for axis in self._axes[:2]))

    def _raised(self, flat: Mark, offset: Any) -> Mark:
        sheet, raw = self._sheet(), (*flat.raw, offset)
        return sheet.mark([raw[self._axes.index(axis)] for axis in range(sheet.model.dim)])

    def _at_joint(self, at: Floats, camera: Camera, joints: list[Mark], corners: Floats | None) -> Snap | None:
        if not (points := [*(joint.at for joint in joints), *([] if corners is None else corners)]):
            return None
        pixels = camera.project(np.array(points))
        gaps = np.linalg.norm(pixels[:, :2] - at, axis=1)
        if gaps.min() > POINT_REACH:
            return None
        best = int(np.lexsort((np.round(pixels[:, 2]), np.round(gaps)))[0])
        return Snap(joints[best] if best < len(joints) else self._sheet().mark_at(points[best], 12), "joint")

    def _on_member(self, at: Floats, camera: Camera, members: list[tuple[Mark, Mark]], step: float) -> Snap | None:
        if not members:
            return None
        ends = np.array([mark.at for member in members for mark in member])
        if not (hits := Projection(camera, ends, np.arange(len(ends)).reshape(-1, 2)).hits(at)):
            return None
        (start, end), share, how = members[hits[0].piece], 0.5, "middle of a member"
        chord = end.at - start.at
        if np.linalg.norm(camera.project(start.at + chord / 2)[:2] - at) > POINT_REACH:
            axis = int(np.abs(chord).argmax())
            level = round((start.at[axis] + hits[0].weights[1] * chord[axis]) / step) * step
            share, how = float(np.clip((level - start.at[axis]) / chord[axis], 0, 1)), "on a member"
        sheet = self._sheet()
        between = sheet.mark_at(start.at + share * chord, 12)
        return Snap(
            sheet.mark([new if moves else old for old, new, moves in zip(start.raw, between.raw, chord, strict=True)]),
            how,
        )

    def _off_plane(self, at: Floats, camera: Camera, step: float) -> Snap | None:
        """Straight up from the last joint, as a column rises from a floor."""
        sheet, axis = self._sheet(), self._axes[2]
        seen = camera.axes[:2, axis] * [1, -1]
        if sheet.model.dim < 3 or not self.marks or np.linalg.norm(seen) < 0.2:
            return None
        last = self.marks[-1]
        towards = at - camera.project(last.at)[:2]
        along = float(towards @ seen / (seen @ seen))
        if np.linalg.norm(towards - along * seen) > LINE_REACH:
            return None
        level = rounded(round((last.at[axis] + along * camera.pixel) / step) * step, sheet.unit, 12)
        return Snap(self._raised(self._flattened(last), level), f"along {'xyz'[axis]}")

    def _on_plane(self, at: Floats, camera: Camera, joints: list[Mark], to_grid: bool) -> Snap | None:
        """A joint that is dragged stays as far from the plane as it was."""
        sheet, normal = self._sheet(), self._axes[2]
        offset = self.grabbed.raw[normal] if self.grabbed and sheet.model.dim == 3 else sheet.raw_offset
        if (point := camera.point_on_plane(at, normal, sheet.length(offset))) is None:
            return None
        flat = entry.snap(sheet, point[self._axes[:2]], camera.pixel, [*map(self._flattened, joints)], to_grid)
        return flat._replace(mark=self._raised(flat.mark, offset), how="grid" if flat.how == "point" else flat.how)
