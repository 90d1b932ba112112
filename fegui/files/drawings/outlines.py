"""From loose curves to the faces that they enclose."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fegui.errors import InputError, Problem, suggest
from fegui.files.drawings.crossings import find_meetings
from fegui.files.drawings.curves import Curve, Face
from fegui.files.drawings.drawing import Drawing
from fegui.files.drawings.joining import close_gaps, cut_at_contacts, cut_at_junctions, distinct
from fegui.files.drawings.loose import distance_to_others, gaps, spikes, stray_lines
from fegui.files.drawings.nesting import nest
from fegui.files.drawings.plane import Point, scaling
from fegui.files.drawings.proximity import Chords, Tolerances

Warn = Callable[[Problem], None]

_NOTHING = "There is no closed outline, so there is no face."


class _CrossingError(InputError):
    pass


def faces_of(
    drawing: Drawing, layers: Sequence[str] | None, scale: float, warn: Warn | None = None
) -> tuple[Face, ...]:
    """The faces drawn on some layers, by default on all that are not hidden. `scale` is in metres per drawing unit.

    Faces and the points of problems are in metres, while messages speak in the drawing's own coordinates.
    """
    chosen = _choose(drawing, layers)

    def in_metres(problem: Problem) -> Problem:
        points = tuple((x * scale, y * scale) for x, y in problem.points)
        return replace(problem, message=f"{drawing.name}: {problem.message}", points=points)

    curves = [curve for layer in chosen for curve in drawing.layers[layer]]
    try:
        faces = faces_from_curves(curves, warn and (lambda problem: warn(in_metres(problem))))
    except InputError as error:
        raise InputError(*(in_metres(_with_layer(problem, drawing, chosen)) for problem in error.problems)) from None
    return tuple(face.mapped(scaling(scale)) for face in faces)


def faces_from_curves(curves: Iterable[Curve], warn: Warn | None = None) -> tuple[Face, ...]:
    """The faces that curves enclose, whatever their order and direction. `warn` hears what was left out or merged."""
    curves = list(curves)
    if not curves or not (tolerances := Tolerances.of(curves)).size:
        raise InputError(_NOTHING)
    try:
        return _faces(curves, tolerances, warn)
    except _CrossingError as error:
        # Closed outlines that should share an edge may overlap by a hair. Merging that much costs fine detail.
        with suppress(InputError):
            faces = _faces(curves, replace(tolerances, is_rough=True), warn)
            if warn:
                message = f"Outlines overlapped slightly, so curves closer than {tolerances.hairline:.2g} were merged."
                warn(replace(error.problems[0], message=message, warning=True))
            return faces
        raise InputError(*error.problems) from None


def _faces(curves: Sequence[Curve], tolerances: Tolerances, warn: Warn | None) -> tuple[Face, ...]:
    curves = close_gaps(curves, tolerances)
    strays = dict.fromkeys(stray_lines(curves, tolerances))
    retraced = distinct(cut_at_junctions([curve for curve in curves if curve not in strays], tolerances), tolerances)
    without_area = spikes(retraced)
    curves = [curve for curve in retraced if curve not in without_area]
    if not curves:
        raise InputError(Problem(_NOTHING, points=tuple(end for line in strays for end in (line.start, line.end))))
    _refuse_gaps(curves, tolerances)
    crossings, contacts = find_meetings(curves, tolerances)
    _refuse_crossings(crossings, tolerances)
    faces = nest(cut_at_contacts(curves, contacts, tolerances) if contacts else curves, tolerances)
    if not faces:
        raise InputError(_NOTHING)
    if warn and strays:
        middles = tuple(line.point(0.5) for line in strays)
        message = (
            f"Lines that enclose nothing were left out: {len(middles)}, the first at {_at(middles[0], tolerances)}."
        )
        warn(Problem(message, warning=True, points=middles))
    return faces


def _choose(drawing: Drawing, layers: Sequence[str] | None) -> list[str]:
    if layers is None:
        if shown := [layer for layer in drawing.layers if layer not in drawing.hidden]:
            return shown
        names = ", ".join(f'"{layer}"' for layer in drawing.layers)
        raise InputError(f"{drawing.name}: All curves are hidden or construction lines. Choose layers from: {names}.")
    # CAD programs ignore the case of layer names.
    known = {layer.upper(): layer for layer in drawing.layers}
    for layer in layers:
        if layer.upper() not in known:
            raise InputError(f'{drawing.name} has no layer "{layer}" with curves. {suggest(layer, drawing.layers)}')
    if not layers:
        raise InputError(f"{drawing.name}: No layer is chosen. Choose at least one.")
    return list(dict.fromkeys(known[layer.upper()] for layer in layers))


def _with_layer(problem: Problem, drawing: Drawing, chosen: Sequence[str]) -> Problem:
    if len(chosen) < 2 or not problem.points:
        return problem
    tolerances = Tolerances.of([curve for layer in chosen for curve in drawing.layers[layer]])
    point = np.array(problem.points[0])
    distances = {layer: Chords(drawing.layers[layer], tolerances).distances(point).min() for layer in chosen}
    names = " and ".join(f'"{layer}"' for layer in chosen if distances[layer] <= tolerances.hairline)
    return replace(
        problem, message=f"{problem.message} It is drawn on {names}: leave out any layer that is not the part."
    )


def _refuse_gaps(curves: Sequence[Curve], tolerances: Tolerances) -> None:
    found = gaps(curves, tolerances)
    if not found:
        return
    end, partner = found[0]
    if partner:
        place = f"a gap of {math.dist(end, partner):.4g} between {_at(end, tolerances)} and {_at(partner, tolerances)}"
    else:
        width = distance_to_others(end, curves, tolerances)
        place = f"a gap of {width:.4g} between the loose end at {_at(end, tolerances)} and the nearest curve"
    ends = tuple(point for pair in found for point in pair if point)
    others = f" There are {len(ends)} loose ends in all." if len(found) > 1 else ""
    message = f"The outline is open: there is {place}, in drawing units.{others} Close the gap or delete the curve."
    raise InputError(Problem(message, points=ends))


def _refuse_crossings(crossings: Sequence[Point], tolerances: Tolerances) -> None:
    if crossings:
        others = f" There are {len(crossings)} crossings in all." if len(crossings) > 1 else ""
        message = f"Outlines cross at {_at(crossings[0], tolerances)}, in drawing units.{others} Trim them there."
        raise _CrossingError(Problem(message, points=tuple(crossings)))


def _at(point: Point, tolerances: Tolerances) -> str:
    decimals = 1 - math.floor(math.log10(tolerances.hairline))
    x, y = (round(coordinate, decimals) + 0.0 for coordinate in point)
    return f"({x:.12g}, {y:.12g})"
