"""Uniting, cutting, intersecting and joining parts, which are left as they are."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from fegui.errors import InputError
from fegui.meshing import boxes, kernel, tori
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Named, Part, outgrown


def united(parts: Sequence[Part], names: Sequence[str]) -> Part:
    """Every body takes the names. One that touches no other keeps its own as well."""
    if len({part.dim for part in parts}) > 1:
        raise InputError("Only solids with solids, or faces with faces, can be united.")
    given = list({body.tag: body for part in parts for body in part.bodies}.values())
    tags = [body.tag for body in given]
    bodies = []
    for cluster in boxes.clusters(kernel.boxes_of(tags), kernel.tolerance_of(tags)):
        first, *others = (tags[index] for index in cluster)
        fused = _fused(first, others) if others and first[0] > 1 else [first, *others]
        if not fused:
            raise InputError("The bodies could not be united. Let them overlap clearly, rather than graze each other.")
        if len(fused) == len(cluster) and same_measure(fused, [first, *others]):
            bodies += [Named(tags[index], tuple(dict.fromkeys([*names, *given[index].names]))) for index in cluster]
        else:
            bodies += [Named(tag, tuple(names)) for tag in fused]
    carriers = _carriers(parts)
    return Part(tuple(bodies), carriers if [body.tag for body in bodies] == tags else outgrown(carriers))


def subtracted(source: Part, tools: Sequence[Part]) -> Part:
    """Bodies are cut one by one, so that their pieces keep their names."""
    cutters = list(dict.fromkeys(tag for tool in tools for tag in tool.tags))
    bodies = (
        Named(tag, body.names)
        for body, near in _with_those_near(source, cutters)
        for tag in (_result(occ.cut, [body.tag], near) if near else [body.tag])
    )
    return Part(tuple(bodies), _carriers([source, *tools]))


def intersected(first: Part, second: Part) -> Part:
    bodies = (
        Named(tag, body.names)
        for body, near in _with_those_near(first, second.tags)
        if near
        for tag in _result(occ.intersect, [body.tag], near)
    )
    return Part(tuple(bodies), _carriers([first, second]))


def joined(parts: Sequence[Part]) -> list[Part]:
    """Bodies that touch come to share their interface, and those that overlap a piece."""
    tags = list(dict.fromkeys(tag for part in parts for tag in part.tags))
    pieces = {tag: [tag] for tag in tags}
    tolerance = kernel.tolerance_of(tags)
    for cluster in boxes.clusters(kernel.boxes_of(tags), tolerance):
        if len(touching := [tags[index] for index in cluster]) > 1:
            with kernel.options({"Geometry.ToleranceBoolean": tolerance / 2}):
                pieces.update(zip(touching, occ.fragment(touching, [], removeObject=False)[1], strict=True))
    if lost := [body for part in parts for body in part.bodies if not pieces[body.tag]]:
        raise InputError(f'"{lost[0].names[0]}" is too small or too damaged to be joined to the other bodies.')
    return [
        Part(tuple(Named(tag, body.names) for body in part.bodies for tag in pieces[body.tag]), part.carriers)
        for part in parts
    ]


def _fused(first: Tag, others: list[Tag]) -> list[Tag]:
    with kernel.options({"Geometry.OCCBooleanSimplify": not tori.are_tubes([first, *others])}):
        return _result(occ.fuse, [first], others)


def _result(operation: Callable[..., Any], objects: list[Tag], tools: list[Tag]) -> list[Tag]:
    # Gmsh leaves out a result that is the same shape as something it has, so it is given copies to use up.
    copies = [[occ.copy([tag])[0] for tag in tags] for tags in (objects, tools)]
    with kernel.options({"Geometry.OCCBooleanPreserveNumbering": 0, "Geometry.OCCFastUnbind": 2}):
        return list(dict.fromkeys(operation(*copies)[0]))


def _with_those_near(part: Part, tags: list[Tag]) -> Iterator[tuple[Named, list[Tag]]]:
    theirs, tolerance = kernel.boxes_of(tags), kernel.tolerance_of(part.tags)
    for body, box in zip(part.bodies, kernel.boxes_of(part.tags), strict=True):
        yield body, [tags[index] for index in np.flatnonzero(boxes.touching(theirs, box, tolerance))]


def same_measure(first: list[Tag], second: list[Tag]) -> bool:
    these, those = (sorted(occ.getMass(*tag) for tag in tags) for tags in (first, second))
    return len(these) == len(those) and bool(np.allclose(these, those, rtol=1e-9, atol=0))


def _carriers(parts: Sequence[Part]) -> tuple[Named, ...]:
    return tuple(dict.fromkeys(carrier for part in parts for carrier in part.carriers))
