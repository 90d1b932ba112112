"""Edits of shapes that are already drawn: dragging, deleting and rounding their points."""

import re
from typing import Any

import numpy as np

from fegui.errors import InputError
from fegui.model import edits, features
from fegui.model.document import Document
from fegui.workspace.sketch.drawing import Chain, checked, rectangle_keys
from fegui.workspace.sketch.sheet import Handle, Mark, Sheet
from fegui.workspace.typing_in import rounded


def dragged(sheet: Sheet, handle: Handle, to: Mark) -> dict[str, Any]:
    """The shape's table with a handle moved. A coordinate that stays the same keeps its expression."""
    shape, table = handle.feature, sheet.table(handle.feature)
    same = np.isclose(handle.mark.at, to.at, rtol=1e-12, atol=0)
    point = [(handle.mark if same[axis] else to).raw[axis] for axis in (0, 1)]
    if handle.role == "centre":
        return table | {"center": point}
    if handle.role == "arc":
        return edits.with_value(table, ("arcs", handle.index, "through"), point)
    if isinstance(shape, features.Circle):
        return table | {"radius": rounded(float(np.linalg.norm(to.at - shape.center)), sheet.unit)}
    if isinstance(shape, features.Ellipse):
        radius = rounded(abs(float(to.at[handle.index]) - shape.center[handle.index]), sheet.unit)
        return edits.with_value(table, ("radii", handle.index), radius)
    if isinstance(shape, features.Rectangle):
        opposite = next(h for h in sheet.handles if h.feature is shape and h.index == (handle.index + 2) % 4)
        keys = rectangle_keys(sheet, opposite.mark, to)
        return table | {key: [(table if same[axis] else keys)[key][axis] for axis in (0, 1)] for key in keys}
    return edits.with_value(table, ("points", handle.index), point)


def filleted(sheet: Sheet, handle: Handle, radius: Any) -> dict[str, Any]:
    if handle.role != "vertex" or not isinstance(handle.feature, features.Rectangle | features.Polyline):
        raise InputError("Click a corner between two straight edges.")
    table = sheet.table(handle.feature)
    rows = zip(handle.feature.fillets, table.get("fillets", []), strict=True)
    others = [row for fillet, row in rows if fillet.point != handle.index]
    return table | {"fillets": [*others, {"point": handle.index, "radius": radius}]}


def with_table(sheet: Sheet, shape: features.Flat, table: dict[str, Any]) -> Document:
    checked(sheet, table)
    return edits.with_value(sheet.model.document, shape.where, table)


def without_handle(sheet: Sheet, handle: Handle) -> Document | None:
    """An arc straightens, a rounded corner sharpens, and a sharp one goes. None if the whole shape has to go."""
    shape, table = handle.feature, sheet.table(handle.feature)
    if handle.role == "arc":
        return with_table(sheet, shape, edits.with_value(table, ("arcs", handle.index), None))
    if handle.role == "vertex" and isinstance(shape, features.Rectangle | features.Polyline):
        for row, fillet in enumerate(shape.fillets):
            if fillet.point == handle.index:
                return with_table(sheet, shape, edits.with_value(table, ("fillets", row), None))
    if not isinstance(shape, features.Polyline) or len(shape.points) <= 2 + shape.closed:
        return None
    return _without_vertex(sheet, shape, handle.index)


def _without_vertex(sheet: Sheet, shape: features.Polyline, gone: int) -> Document:
    chain, count = Chain.of(sheet, shape), len(shape.points)
    marks = [mark for index, mark in enumerate(chain.marks[:count]) if index != gone]
    at_end = not shape.closed and gone in (0, count - 1)

    def new_number(part: str, old: int) -> int | None:
        """The two edges at the point become one, which stands for both."""
        if part != "edge":
            return None if old == gone else old - (old > gone)
        if at_end and old == min(gone, count - 2):
            return None
        return (old - (old >= gone)) % (count - 1)

    merged = () if at_end else (gone, (gone - 1) % count)
    bends = {new_number("edge", edge): bend for edge, bend in enumerate(chain.bends) if edge not in merged}
    radii = {new: r for point, r in chain.radii.items() if (new := new_number("point", point)) is not None}
    marks += marks[:1] * shape.closed
    shorter = Chain(tuple(marks), tuple(bends.get(edge) for edge in range(len(marks) - 1)), radii)
    kept = {key: value for key, value in sheet.table(shape).items() if key not in ("arcs", "fillets")}
    pattern = re.compile(rf"(?<![^. ])({re.escape(shape.name)}\.)(edge|round|point)(\d+)")

    def renumbered(match: re.Match[str]) -> str:
        number = new_number(match[2], int(match[3]))
        return f"{match[1]}{match[2]}{number}" if number is not None else f"{match[1]}deleted_{match[2]}"

    return edits.with_entity_names(
        with_table(sheet, shape, kept | shorter.table()), lambda n: pattern.sub(renumbered, n)
    )
