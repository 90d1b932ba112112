"""Profiles extruded and revolved. `scale` is kernel units per metre."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from fegui.arrays import Floats, in_3d, unit_vectors
from fegui.errors import InputError
from fegui.meshing import kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.operations import Parts, shifted, turned
from fegui.meshing.parts import Motion, Named, Part
from fegui.model import features

Sweep = Callable[[list[Tag]], list[Tag]]


def extrude(feature: features.Extrude, parts: Parts, scale: float) -> Part:
    by, profile = in_3d(feature.by) * scale, _profile(feature, parts)
    if len(feature.by) == 2 and profile.dim == 2:
        raise InputError('Extruding a face gives a solid, which needs space = "3d".')
    return _swept(feature.name, profile, lambda tags: occ.extrude(tags, *by), partial(shifted, by))


def revolve(feature: features.Revolve, parts: Parts, scale: float) -> Part:
    profile, origin = _profile(feature, parts), np.array(feature.origin) * scale
    axis = np.sign(feature.angle) * unit_vectors(np.array(feature.axis))
    angle = 2 * math.pi if abs(feature.angle) > 2 * math.pi - 1e-6 else abs(feature.angle)
    occ.synchronize()
    if profile.dim == 2:
        _check_one_side(profile, origin, axis)
    tolerance = kernel.tolerance_of(profile.tags)

    def off_axis(shapes: tuple[Named, ...]) -> tuple[Named, ...]:
        """What lies on the axis would sweep a shape that the kernel cannot hold."""
        return tuple(s for s in shapes if np.abs(np.cross(axis, kernel.points_on(s.tag, 3) - origin)).max() > tolerance)

    profile = Part(off_axis(profile.bodies), off_axis(profile.carriers))
    if not profile.bodies:
        raise InputError("The profile lies on the axis, so it sweeps nothing.")
    motion = partial(turned, origin, axis.tolist(), angle)
    return _swept(feature.name, profile, lambda tags: occ.revolve(tags, *origin, *axis, angle), motion)


def _profile(feature: features.Extrude | features.Revolve, parts: Parts) -> Part:
    if parts[feature.profile].dim == 3:
        raise InputError(f'"{feature.profile}" is a solid. A profile must be a face or a polyline.')
    return parts[feature.profile]


def _check_one_side(profile: Part, origin: Floats, axis: Floats) -> None:
    """All of a face must leave its plane to the same side, or the solid passes through itself."""
    for face in profile.tags:
        rim = np.concatenate([kernel.points_on(tag, 100) for tag in kernel.closure([face])[1:]])
        speeds = np.cross(axis, rim - origin) @ kernel.normals_of(face, 1)[0]
        if min(speeds.max(), -speeds.min()) > kernel.tolerance_of([face]):
            raise InputError("The profile crosses the axis. Keep it to one side; it may touch the axis.")


def _swept(name: str, profile: Part, sweep: Sweep, motion: Motion) -> Part:
    size = kernel.extent(profile.tags)

    def swept(original: Named, *own_name: str) -> list[Named]:
        names = (*own_name, *(f"{name}.{earlier}" for earlier in original.names))
        return [
            original._replace(tag=tag, names=names)
            for tag in sweep(occ.copy([original.tag]))
            if tag[0] > original.tag[0] and abs(occ.getMass(*tag)) > 1e-12 * size ** tag[0]
        ]

    def swept_if_possible(original: Named, *own_name: str) -> list[Named]:
        """An edge that runs along the direction sweeps no face."""
        with suppress(InputError), kernel.failing_as(InputError, ""):
            return swept(original, *own_name)
        return []

    bodies = [new for body in profile.bodies for new in (swept if profile.dim == 2 else swept_if_possible)(body, name)]
    if not bodies:
        raise InputError("The profile moves within itself, so it sweeps nothing. Change the direction.")
    ends = profile.tags, motion([occ.copy([tag])[0] for tag in profile.tags])
    caps = [Named(tag, (f"{name}.{cap}",)) for cap, tags in zip(("start", "end"), ends, strict=True) for tag in tags]
    return Part(tuple(bodies), (*caps, *(side for carrier in profile.carriers for side in swept_if_possible(carrier))))
