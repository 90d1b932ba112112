"""Features that are built from earlier ones, which they leave as they are. `scale` is kernel units per metre."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial

import numpy as np

from fegui.arrays import in_3d
from fegui.errors import InputError, suggest
from fegui.meshing import kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.naming import name_entities
from fegui.meshing.parts import Named, Part
from fegui.model import features

Parts = Mapping[str, Part]
Motion = Callable[[list[Tag]], None]

_KEEP = {"removeObject": False, "removeTool": False}


def unite(feature: features.Union, parts: Parts, scale: float) -> Part:
    return _united([parts[name] for name in dict.fromkeys(feature.of)], [feature.name])


def subtract(feature: features.Subtract, parts: Parts, scale: float) -> Part:
    source, tools = parts[feature.source], [parts[name] for name in feature.remove]
    if any(tool.dim < source.dim for tool in tools):
        raise InputError("A flat shape cannot be cut out of a solid, nor a line out of a face. Extrude it first.")
    left = occ.cut(source.tags, [tag for tool in tools for tag in tool.tags], **_KEEP)[0]
    if not left:
        raise InputError(f'Nothing is left of "{feature.source}".')
    return Part.of(left, [feature.name, *source.shared_names], _carriers([source, *tools]))


def intersect(feature: features.Intersect, parts: Parts, scale: float) -> Part:
    inputs = [parts[name] for name in feature.of]
    common = inputs[0].tags
    for other in inputs[1:]:
        common = occ.intersect(common, other.tags, **_KEEP)[0]
        if not common:
            raise InputError(f"{' and '.join(feature.of)} do not overlap.")
    return Part.of(common, [feature.name], _carriers(inputs))


def extrude(feature: features.Extrude, parts: Parts, scale: float) -> Part:
    by = in_3d(feature.by) * scale
    if len(feature.by) == 2 and parts[feature.profile].dim == 2:
        raise InputError('Extruding a face gives a solid, which needs space = "3d".')
    return _swept(feature, parts, lambda tags: occ.extrude(tags, *by), lambda tags: occ.translate(tags, *by))


def revolve(feature: features.Revolve, parts: Parts, scale: float) -> Part:
    angle = float(np.clip(feature.angle, -2 * math.pi, 2 * math.pi))
    axis = (*np.array(feature.origin) * scale, *np.sign(angle) * np.array(feature.axis), abs(angle))
    return _swept(feature, parts, lambda tags: occ.revolve(tags, *axis), lambda tags: occ.rotate(tags, *axis))


def move(feature: features.Move, parts: Parts, scale: float) -> Part:
    return _moved(feature, parts, lambda tags: occ.translate(tags, *in_3d(feature.by) * scale))


def rotate(feature: features.Rotate, parts: Parts, scale: float) -> Part:
    return _moved(feature, parts, partial(_turn, feature, scale, feature.angle))


def mirror(feature: features.Mirror, parts: Parts, scale: float) -> Part:
    normal, origin = in_3d(feature.normal), in_3d(feature.origin) * scale

    def reflect(tags: list[Tag]) -> None:
        if len(feature.normal) == 2:
            # In a plane, half a turn about the mirror line does the same and keeps circles circles.
            occ.rotate(tags, *origin, -normal[1], normal[0], 0, math.pi)
        else:
            occ.mirror(tags, *normal, -normal @ origin)

    if not feature.keep:
        return _moved(feature, parts, reflect)
    return _with_copies(feature, parts, {feature.name: reflect})


def linear_pattern(feature: features.LinearPattern, parts: Parts, scale: float) -> Part:
    def shift(steps: int, tags: list[Tag]) -> None:
        occ.translate(tags, *steps * in_3d(feature.step) * scale)

    return _with_copies(feature, parts, {f"{feature.name}.{i}": partial(shift, i) for i in range(1, feature.count)})


def circular_pattern(feature: features.CircularPattern, parts: Parts, scale: float) -> Part:
    step = feature.step or 2 * math.pi / feature.count
    turns = {f"{feature.name}.{i}": partial(_turn, feature, scale, i * step) for i in range(1, feature.count)}
    return _with_copies(feature, parts, turns)


def fillet(feature: features.Fillet, parts: Parts, scale: float) -> Part:
    part = parts[feature.of]
    if part.dim != 3:
        raise InputError(f'"{feature.of}" is not a solid. Round the corners of a flat shape with its own fillets.')
    names = {tag: found for tag, found in name_entities(part, 3).items() if tag[0] == 1}
    chosen: dict[Tag, int] = {}
    for index, name in enumerate(feature.edges):
        if not (matches := [tag for tag, found in names.items() if name in found]):
            hint = suggest(name, (found[0] for found in names.values()))
            raise feature.fault(f'"{feature.of}" has no edge "{name}". {hint}', "edges")
        chosen |= dict.fromkeys(matches, index)
    solids: list[Tag] = []
    for body in part.tags:
        edges = [tag[1] for tag in kernel.closure([body]) if tag in chosen]
        with kernel.failing_as(InputError, "The edges could not be rounded. Try a smaller radius."):
            solids += occ.fillet([body[1]], edges, [feature.radius * scale], removeVolume=False) if edges else [body]
    occ.synchronize()
    earlier = kernel.Locator((c.tag for c in part.carriers if c.tag[0] == 2), 1e-6 * kernel.extent(solids))
    rounds = []
    for face in kernel.boundary_of(solids):
        if len(points := kernel.points_on(face, 3)) and not earlier.at(points):
            gaps = {index: kernel.distance(points[0], edge) for edge, index in chosen.items()}
            rounds.append(Named(face, (f"{feature.name}.round{min(gaps, key=gaps.__getitem__)}",)))
    return Part.of(solids, [feature.name, *part.shared_names], [*part.carriers, *rounds])


def _carriers(parts: Sequence[Part]) -> list[Named]:
    return [carrier for part in parts for carrier in part.carriers]


def _united(parts: Sequence[Part], names: Sequence[str]) -> Part:
    if len({part.dim for part in parts}) > 1:
        raise InputError("Only solids with solids, or faces with faces, can be united.")
    first, *others = (tag for part in parts for tag in part.tags)
    return Part.of(occ.fuse([first], others, **_KEEP)[0] if others else [first], names, _carriers(parts))


def _turn(feature: features.AboutAxis, scale: float, angle: float, tags: list[Tag]) -> None:
    occ.rotate(tags, *in_3d(feature.origin) * scale, *feature.axis, angle)


def _moved(feature: features.Transform, parts: Parts, motion: Motion) -> Part:
    moved = parts[feature.of].copy(motion, lambda name: (name, f"{feature.name}.{name}"))
    return Part(tuple(Named(body.tag, (feature.name, *body.names)) for body in moved.bodies), moved.carriers)


def _with_copies(feature: features.Transform, parts: Parts, motions: Mapping[str, Motion]) -> Part:
    def prefixed(prefix: str, name: str) -> list[str]:
        return [f"{prefix}.{name}"]

    original = parts[feature.of]
    copies = [original.copy(motion, partial(prefixed, prefix)) for prefix, motion in motions.items()]
    return _united([original, *copies], [feature.name, *original.shared_names])


def _swept(
    feature: features.Extrude | features.Revolve, parts: Parts, sweep: Callable[[list[Tag]], list[Tag]], motion: Motion
) -> Part:
    def swept(original: Named, *own_name: str) -> list[Named]:
        tags = [tag for tag in sweep(occ.copy([original.tag])) if tag[0] > original.tag[0]]
        return [Named(tag, (*own_name, *(f"{feature.name}.{name}" for name in original.names))) for tag in tags]

    profile = parts[feature.profile]
    if profile.dim == 3:
        raise InputError(f'"{feature.profile}" is a solid. A profile must be a face or a polyline.')
    bodies = [body for original in profile.bodies for body in swept(original, feature.name)]
    size = kernel.extent(profile.tags)
    if not bodies or min(abs(occ.getMass(*body.tag)) for body in bodies) < 1e-10 * size ** (profile.dim + 1):
        raise InputError("The profile moves within itself, so it sweeps nothing. Change the direction.")
    starts, ends = occ.copy(profile.tags), occ.copy(profile.tags)
    motion(ends)
    carriers = [
        Named(tag, (f"{feature.name}.{cap}",)) for cap, tags in (("start", starts), ("end", ends)) for tag in tags
    ]
    for carrier in profile.carriers:
        # An edge that lies on the axis, or runs along the direction, sweeps no face.
        with suppress(InputError), kernel.failing_as(InputError, ""):
            carriers += swept(carrier)
    return Part(tuple(bodies), tuple(carriers))
