"""A model's features built into joined, named bodies in the kernel."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fegui.errors import InputError, Problem, blame
from fegui.fem.mesh import Entity
from fegui.meshing import cad, kernel, operations, primitives
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.naming import name_entities
from fegui.meshing.parts import Named, Part
from fegui.model import features
from fegui.model.model import Model
from fegui.progress import Progress

_PRIMITIVES: dict[type[features.Feature], Callable[[Any, float], Part]] = {
    features.Rectangle: primitives.outline,
    features.Polygon: primitives.outline,
    features.Polyline: primitives.outline,
    features.Circle: primitives.disc,
    features.Ellipse: primitives.disc,
    features.Box: primitives.box,
    features.Cylinder: primitives.cylinder,
    features.Sphere: primitives.sphere,
}
_OPERATIONS: dict[type[features.Feature], Callable[[Any, operations.Parts, float], Part]] = {
    features.Extrude: operations.extrude,
    features.Revolve: operations.revolve,
    features.Union: operations.unite,
    features.Subtract: operations.subtract,
    features.Intersect: operations.intersect,
    features.Move: operations.move,
    features.Rotate: operations.rotate,
    features.Mirror: operations.mirror,
    features.LinearPattern: operations.linear_pattern,
    features.CircularPattern: operations.circular_pattern,
    features.Fillet: operations.fillet,
}


@dataclass(frozen=True)
class Geometry:
    """`tags` are the kernel's for each of the `entities`. `scale` is kernel units per metre."""

    dim: int
    scale: float
    tags: tuple[Tag, ...]
    entities: tuple[Entity, ...]
    notes: tuple[str, ...]


def build(model: Model, progress: Progress) -> Geometry:
    """Needs a session, in which it leaves the bodies and nothing else."""
    scale = _scale(model)
    parts: dict[str, Part] = {}
    notes: list[str] = []
    for done, feature in enumerate(model.features):
        progress(0.7 * done / len(model.features), f"Building {feature.name}")
        with blame(*feature.where), kernel.failing_as(InputError, f'"{feature.name}" could not be built.'):
            parts[feature.name] = part = _build_feature(model, feature, parts, scale, notes)
            if model.dim == 2 and not _is_flat(part):
                raise InputError(f'"{feature.name}" does not lie in the plane z = 0, so it needs space = "3d".')
    progress(0.7, "Joining bodies")
    used = {name for feature in model.features for name in feature.inputs}
    with blame("geometry"), kernel.failing_as(InputError, "The bodies could not be joined."):
        whole = _joined([part for name, part in parts.items() if name not in used], notes)
        names = name_entities(whole, model.dim)
        kernel.keep_only(names)
    number = {tag: index for index, tag in enumerate(names)}
    entities = (
        Entity(
            tag[0],
            found,
            tuple(number[low] for low in kernel.boundary_of([tag])),
            abs(occ.getMass(*tag)) / scale ** tag[0] if tag[0] else 0.0,
        )
        for tag, found in names.items()
    )
    return Geometry(model.dim, scale, tuple(names), tuple(entities), tuple(dict.fromkeys(notes)))


def _build_feature(
    model: Model, feature: features.Feature, parts: operations.Parts, scale: float, notes: list[str]
) -> Part:
    if isinstance(feature, features.Import):
        return cad.imported(feature, model.files[feature.file].content, scale, notes)
    if type(feature) in _PRIMITIVES:
        return _PRIMITIVES[type(feature)](feature, scale)
    return _OPERATIONS[type(feature)](feature, parts, scale)


def _scale(model: Model) -> float:
    """The kernel's tolerance is absolute, so the model is scaled to some hundreds of its units."""
    sizes = []
    for feature in model.features:
        match feature:
            case features.Import():
                return 1 / feature.unit.scale if feature.unit and feature.unit.scale < 1e-3 else 1000.0
            case features.Outline():
                sizes.append(np.ptp(feature.vertices(), axis=0).max())
            case features.Box():
                sizes.append(max(feature.size))
            case features.Ellipse():
                sizes.append(max(feature.radii))
            case features.Circle() | features.Sphere() | features.Cylinder():
                sizes.append(feature.radius)
    if not 1e-12 < max(sizes) < 1e12:
        raise InputError(Problem(f"The geometry is {max(sizes):.3g} m across. Check its units.", ("geometry",)))
    return 10.0 ** (2 - math.floor(math.log10(max(sizes))))


def _is_flat(part: Part) -> bool:
    tolerance = 1e-5 * kernel.extent(part.tags) + 1e-6
    return all(abs(z) <= tolerance for tag in part.tags for z in occ.getBoundingBox(*tag)[2::3])


def _joined(parts: list[Part], notes: list[str]) -> Part:
    """Bodies that touch come to share their interface. Where they overlap, the later one owns the overlap."""
    bodies = [body for part in parts for body in part.bodies]
    carriers = tuple(carrier for part in parts for carrier in part.carriers)
    if len(bodies) == 1:
        return Part(tuple(bodies), carriers)
    owners: dict[Tag, Named] = {}
    pieces = occ.fragment(occ.copy([body.tag for body in bodies]), [])[1]
    for body, tags in zip(bodies, pieces, strict=True):
        for tag in tags:
            if tag in owners:
                first, second = owners[tag].names[0], body.names[0]
                notes.append(f'"{first}" and "{second}" overlap. The overlap belongs to "{second}".')
            owners[tag] = Named(tag, body.names)
    return Part(tuple(owners.values()), carriers)
