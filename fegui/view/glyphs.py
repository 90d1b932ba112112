"""Symbols for supports and loads."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from fegui.arrays import Floats, in_3d, unit_vectors
from fegui.fem import topology
from fegui.fem.distances import distances, is_inside
from fegui.fem.mesh import Blocks, Mesh, of_dim
from fegui.model import conditions as kinds
from fegui.model.conditions import Condition
from fegui.model.formulas import Formula, vector_at
from fegui.model.model import Model
from fegui.model.readers import AboutAxes, Number, Vector
from fegui.view.arrows import arrows, spread_out
from fegui.view.skins import Sheet, entity_sheets

LENGTH = 0.09
"""Of an arrow, as a fraction of the model's size."""


def tiers(conditions: Sequence[Condition]) -> list[int]:
    """How many others' symbols stand between each and its region. Supports come nearest."""
    ranked = sorted(range(len(conditions)), key=lambda index: not conditions[index].is_support)
    return [
        sum(conditions[other].on == condition.on for other in ranked[: ranked.index(index)])
        for index, condition in enumerate(conditions)
    ]


def symbols(condition: Condition, outline: Mesh, region: Blocks, tier: int = 0) -> Iterator[Any]:
    """Geometry for VTK. Raises `InputError` if a value cannot be worked out there."""
    length = LENGTH * outline.size
    spots, outward = _spots(outline, region, length)
    moved_out = spots + 0.8 * tier * length * outward * (region[0].element.dim < outline.dim)
    match condition:
        case kinds.Gravity():
            down = unit_vectors(in_3d(vector_at(condition.value, spots).mean(axis=0)))
            middle = in_3d(outline.points.min(axis=0) + outline.points.max(axis=0)) / 2
            aside = np.eye(3)[int(abs(down[0]) > 0.7)]
            reach = ((in_3d(outline.points) - middle) @ aside).max() + 0.6 * length
            yield arrows((middle + reach * aside - length * down)[None], 2 * length * down[None])
        case kinds.Force() | kinds.Traction():
            yield _touching(moved_out, outward, _scaled(in_3d(vector_at(condition.value, spots)), length))
        case kinds.Pressure() | kinds.HeatFlux():
            yield _touching(moved_out, outward, _scaled(-outward * condition.value(spots)[:, None], 0.75 * length))
        case kinds.Moment():
            axis = length * unit_vectors(np.array([[0.0, 0.0, *condition.value][-3:]]))
            clear = 0.8 * length * (outward.mean(axis=0) if outline.dim == 3 else np.array([0, 0, 0.2]))
            yield arrows(spots.mean(axis=0, keepdims=True) + clear, axis, "turn")
        case kinds.Displacement():
            for index, value in condition.by_axis.items():
                axis, given = np.eye(3)[index], value(spots)[:, None]
                inward = np.where(outward @ axis > 0.1, -1, 1)[:, None] * axis * 0.35 * length
                yield (
                    _touching(spots, outward, _scaled(given * axis, length))
                    if given.any()
                    else arrows(spots - inward, inward, "cone")
                )
        case kinds.Fixed():
            yield arrows(spots + 0.4 * length * outward, -0.4 * length * outward, "cone")
        case kinds.Roller():
            yield arrows(spots, 0.25 * length * outward, "ball")
        case kinds.Spring():
            yield arrows(moved_out, 0.7 * length * outward, "coil")
        case kinds.Convection():
            yield arrows(moved_out, 0.6 * length * outward)
        case kinds.Radiation():
            yield arrows(moved_out, 0.75 * length * outward, "wave")
        case _:
            yield arrows(spots - 0.08 * length * outward, 0.16 * length * outward, "ball")


def describe(condition: Condition, model: Model) -> str:
    """Its name and values in a line."""
    values = []
    for key in condition.schema_keys():
        value, reader = getattr(condition, key.attribute), key.reader
        number = reader.component if isinstance(reader, Vector | AboutAxes) else reader
        if value is not None and isinstance(number, Number):
            unit = model.unit(number.quantity)
            entries = [_constant(entry) for entry in (value if isinstance(value, tuple) else (value,))]
            text = ", ".join("varying" if entry is None else unit.format(entry).split()[0] for entry in entries)
            name = f"{key.name} = " if isinstance(condition, kinds.Displacement) else ""
            values.append(
                f"{name}{f'({text})' if len(entries) > 1 else text} {unit.symbol * (text != 'varying')}".strip()
            )
    return model.caption(condition) + (f": {', '.join(values)}" if values else "")


def _constant(value: Formula | float) -> float | None:
    if isinstance(value, Formula):
        return None if value.variables else float(value(np.zeros((1, 3)))[0])
    return value


def _scaled(vectors: Floats, longest: float) -> Floats:
    return vectors * longest / (np.linalg.norm(vectors, axis=1).max() or 1)


def _touching(spots: Floats, outward: Floats, vectors: Floats) -> Any:
    """Arrows stay outside the body: they end on it if they push, and start on it if they pull or shear."""
    slant = (unit_vectors(vectors) * outward).sum(axis=1, keepdims=True)
    clear = 0.1 * np.linalg.norm(vectors, axis=1, keepdims=True) * outward * (np.abs(slant) < 0.3)
    return arrows(spots + clear - vectors * (slant < -0.3), vectors)


def _spots(outline: Mesh, region: Blocks, length: float) -> tuple[Floats, Floats]:
    """Places spread over a region, with the direction out of the body at each."""
    region = topology.boundary(of_dim(region, 3)) or region
    dim = min(block.element.dim for block in region)
    sheet = Sheet.of(outline, region, dim, 6 if dim == 1 else 2)
    corners = sheet.points[sheet.pieces]
    chosen = spread_out(corners.mean(axis=1), 0.6 * length, 28)
    corners, entities = corners[chosen], sheet.fine.entity[chosen]
    spots = corners.mean(axis=1)
    if dim != outline.dim - 1:
        return spots, unit_vectors(spots - in_3d(outline.points.mean(axis=0)) + 1e-9 * length)
    across = corners[:, 2] - corners[:, 0] if dim == 2 else np.array([0, 0, 1.0])
    normals = unit_vectors(np.cross(corners[:, 1] - corners[:, 0], across))
    if not outline.imported:
        # The geometry's faces are turned either way.
        for entity in np.unique(entities):
            first = np.flatnonzero(entities == entity)[0]
            if _is_in_body(
                outline, spots[first] + 0.1 * np.linalg.norm(corners[first, 1] - corners[first, 0]) * normals[first]
            ):
                normals[entities == entity] *= -1
    return spots, normals


def _is_in_body(outline: Mesh, point: Floats) -> bool:
    faces = entity_sheets(outline, frozenset())[2]
    if outline.dim == 2:
        return bool(distances(point, faces.points[faces.pieces]).min() < 1e-9 * outline.size)
    uses = np.bincount([low for solid in outline.entities if solid.dim == 3 for low in solid.boundary] or [0])
    return is_inside(point, faces.points[faces.pieces[np.isin(faces.fine.entity, np.flatnonzero(uses == 1))]])
