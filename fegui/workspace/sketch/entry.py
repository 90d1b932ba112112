"""Where the next point goes: snapped from the mouse, or typed."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.model.readers import Number
from fegui.model.units import ANGLE, parse_unit
from fegui.view.result_look import round_number
from fegui.workspace.sketch.sheet import Mark, Sheet
from fegui.workspace.typing_in import rounded, stored

POINT_REACH, LINE_REACH, GRID_PIXELS = 10, 6, 16


class Snap(NamedTuple):
    mark: Mark
    how: str = ""
    guides: tuple[Floats, ...] = ()
    """The points that it is level with, or straight above or below."""


def grid_step(sheet: Sheet, pixel: float) -> float:
    return round_number(GRID_PIXELS * pixel / sheet.unit.scale) * sheet.unit.scale


def snap_step(sheet: Sheet, pixel: float, to_grid: bool) -> float:
    """Off the grid, a point still gets no more digits than a pixel can tell."""
    return (
        grid_step(sheet, pixel)
        if to_grid
        else 10 ** math.floor(math.log10(pixel / sheet.unit.scale)) * sheet.unit.scale
    )


def snap(sheet: Sheet, at: Floats, pixel: float, marks: Sequence[Mark], to_grid: bool) -> Snap:
    """To a point, else into line with one, else to the grid. Earlier marks go first.

    A coordinate that is taken from a mark keeps its expression, so that it follows the same parameters.
    """
    marks = [*marks, sheet.mark([0, 0])]
    offsets = np.array([mark.at for mark in marks]) - at
    gaps = np.linalg.norm(offsets, axis=1)
    if gaps.min() <= POINT_REACH * pixel:
        return Snap(marks[int(gaps.argmin())], "point")
    step = snap_step(sheet, pixel, to_grid)
    raw = [rounded(round(value / step) * step, sheet.unit, 12) for value in at.tolist()]
    words, guides = [], []
    for axis, word in enumerate(("vertical", "horizontal")):
        if (level := np.flatnonzero(np.abs(offsets[:, axis]) <= LINE_REACH * pixel)).size:
            raw[axis] = marks[level[0]].raw[axis]
            words.append(word)
            guides.append(marks[level[0]].at)
    return Snap(sheet.mark(raw), " and ".join(words) or ("grid" if to_grid else ""), tuple(guides))


def typed_length(sheet: Sheet, text: str) -> Any:
    raw = stored(text, sheet.unit)
    if raw is None or sheet.length(raw) <= 0:
        raise InputError("Type a length above 0.")
    return raw


def typed_point(sheet: Sheet, text: str, last: Mark | None, towards: Floats | None, relative: bool = False) -> Mark:
    """`x, y`; `@dx, dy` from the last point; `length < angle`; or a length in the direction of the mouse."""
    relative, text = relative or text.lstrip().startswith("@"), text.strip().removeprefix("@")
    parts = [stored(part, sheet.unit) for part in split(text)]
    if None in parts or len(parts) > 2:
        raise InputError("Type x, y for a point. With decimal commas, write x; y.")
    if len(parts) == 2 and "<" not in text:
        if relative and last:
            return sheet.mark([sheet.sum(start, step) for start, step in zip(last.raw, parts, strict=True)])
        return sheet.mark(parts)
    if last is None:
        raise InputError("The first point needs both coordinates: x, y.")
    length, _, angle = text.partition("<")
    if angle.strip():
        turn = Number(ANGLE).read(stored(angle, parse_unit("deg")), sheet.model.scope)
        direction = np.array([math.cos(turn), math.sin(turn)])
    elif towards is None or not (towards - last.at).any():
        raise InputError("Point the mouse the way to go, or add an angle, as in 40 < 90.")
    else:
        direction = towards - last.at
    return advanced(sheet, last, length, direction)


def advanced(sheet: Sheet, last: Mark, length: str, direction: Floats) -> Mark:
    raw, shares = typed_length(sheet, length), (direction / np.linalg.norm(direction)).tolist()
    return sheet.mark([_advanced(sheet, start, raw, share) for start, share in zip(last.raw, shares, strict=True)])


def _advanced(sheet: Sheet, start: Any, length: Any, share: float) -> Any:
    if abs(share) < 1e-12:
        return start
    if abs(share) < 1 - 1e-12:
        parametric = sheet.model.scope.parameters.parse(length).names
        length = (
            f"{abs(share):.12g}*({length})"
            if parametric
            else rounded(abs(share) * sheet.length(length), sheet.unit, 12)
        )
    return sheet.sum(start, length, 1 if share > 0 else -1)


def split(text: str) -> list[str]:
    """At semicolons, or else at the commas that are outside brackets."""
    return text.split(";") if ";" in text else re.split(r",(?![^()]*\))", text)
