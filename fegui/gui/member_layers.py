"""What the Members tool shows in the viewport."""

from collections.abc import Callable

import numpy as np

from fegui.arrays import Floats
from fegui.fem.mesh import nodes_of, of_dim
from fegui.model.units import format_number
from fegui.view import colours
from fegui.view.bodies import is_thin
from fegui.view.canvas import Actor, Canvas, polydata
from fegui.view.sketch_layers import SketchLayers
from fegui.workspace.framing import frames_of
from fegui.workspace.session import Session


def corners_to_snap_to(session: Session) -> Floats | None:
    """Those of shells, and of the copies of frames."""
    outline = session.workspace.data.current_outline
    return outline.points[nodes_of(of_dim(outline.blocks, 0))] if outline and is_thin(outline) else None


def drawn_frames(session: Session, canvas: Canvas) -> list[Actor]:
    """From the model itself, so that a new member shows before the geometry is built."""
    actors = []
    for frame in frames_of(session.model):
        points = np.array(frame.points)
        actors += [canvas.lines(polydata(points, np.array(frame.members)), colours.ACCENT, 2.5, lift=2)]
        actors += [canvas.dots(points, colours.ACCENT, 8)]
    return actors


def member_cursor(
    session: Session, layers: SketchLayers, is_inside: bool, tell: Callable[[str], object]
) -> list[Actor]:
    """The last joint, the one that a click would place, and the member between them."""
    canvas, unit, framer = layers.canvas, layers.unit, session.framer
    actors = [canvas.disc(mark.at, colours.SELECTED, 7) for mark in framer.marks[-1:]]
    if not is_inside or (cursor := framer.cursor) is None:
        tell("")
        return actors
    point = cursor.mark.at
    words = [f"{', '.join(format_number(value, 6) for value in unit.from_si(point))} {unit.symbol}"]
    tell(words[0])
    for last in framer.marks[-1:]:
        actors.append(canvas.lines(polydata(np.array([last.at, point]), np.array([[0, 1]])), colours.SELECTED, 2.5))
        words += [f"{unit.format(length, 5)} long"] if (length := float(np.linalg.norm(point - last.at))) else []
    if framer.grabbed:
        for frame in frames_of(session.model):
            points = np.array(frame.points)
            moves = (points == framer.grabbed.at).all(axis=1)
            points[moves], members = point, np.array(frame.members)
            actors.append(canvas.lines(polydata(points, members[moves[members].any(axis=1)]), colours.SELECTED, 2.5))
    guides = [np.array([guide, layers.flattened(point)]) for guide in cursor.guides]
    actors += layers.lines(guides, colours.CONDITIONS["fixed"], 1)
    actors.append(canvas.disc(point, colours.SELECTED, 11 if cursor.how == "joint" else 7))
    return [*actors, canvas.callout(" · ".join([*words, *[cursor.how] * (cursor.how not in ("", "grid"))]), point, -24)]
