"""The points and stretches of frames that lie on the kernel's bodies, so that those get nodes there."""

from collections.abc import Sequence

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.meshing import booleans, boxes, kernel
from fegui.meshing.frames import Wires
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Named, Part

_TRIMMED = np.array([[0.999, 0.001], [0.001, 0.999]])
"""Takes a member's ends to two points just short of them."""


def imprints_of(wires: Wires, parts: Sequence[Part], dim: int, scale: float, notes: list[str]) -> list[Part]:
    """`scale` is kernel units per metre. Members that pass through a shell are added to `notes`."""
    _check_no_continuum(parts, dim)
    body_dim = max(part.dim for part in parts)
    tags = [tag for part in parts if part.dim == body_dim for tag in part.tags]
    theirs, tolerance = kernel.boxes_of(tags), kernel.tolerance_of(tags) / 2

    def near(points: Floats) -> list[Tag]:
        box = np.array([points.min(axis=0), points.max(axis=0)])
        return [tags[index] for index in np.flatnonzero(boxes.touching(theirs, box, tolerance))]

    points = wires.points * scale
    found = [
        Named((0, occ.addPoint(*point)), names[:1])
        for point, names in zip(points, wires.point_names, strict=True)
        if any(kernel.distance(point, tag) <= tolerance for tag in near(point[None]))
    ]
    piercing = []
    for ends, names in zip(points[wires.members], wires.member_names, strict=True) if body_dim == 2 else ():
        if not (faces := near(_TRIMMED @ ends)):
            continue
        inner = _line(_TRIMMED @ ends)
        if touched := [face for face in faces if 0 <= occ.getDistance(*inner, *face)[0] <= tolerance]:
            member = Part.of([_line(ends)], names[:1], ())
            with kernel.options({"Geometry.ToleranceBoolean": tolerance}):
                stretches = [
                    s for face in touched for s in booleans.intersected(member, Part.of([face], (), ())).bodies
                ]
            found += stretches
            piercing += [names[0]] * (not stretches)
    if piercing:
        others = f" So do {len(piercing) - 1} more." * (len(piercing) > 1)
        notes.append(f'"{piercing[0]}" crosses a shell without being joined to it.{others} A point there joins them.')
    return [Part(tuple(found))] if found else []


def _check_no_continuum(parts: Sequence[Part], dim: int) -> None:
    if filled := [part for part in parts if part.dim == dim]:
        name = filled[0].bodies[0].names[0]
        kind, advice = (
            ("solid", "Use shells in place of solids") if dim == 3 else ("face", 'Use space = "3d" for shells')
        )
        raise InputError(f'A frame cannot be joined to the {kind} "{name}". {advice}, or make two models.')


def _line(ends: Floats) -> Tag:
    return 1, occ.addLine(*(occ.addPoint(*end) for end in ends))
