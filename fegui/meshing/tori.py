"""Faces that close in both directions, as a torus does, on which Gmsh can crash or never finish."""

import math

import gmsh

from fegui.meshing import kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Part


def with_ordered_seams(parts: list[Part]) -> list[Part]:
    """Revolving and cutting list a face's two seams in an order that the mesher cannot follow. The STEP reader
    sorts them."""
    occ.synchronize()
    return [Part(tuple(body._replace(tag=_ordered(body.tag)) for body in part.bodies), part.carriers) for part in parts]


def are_tubes(solids: list[Tag]) -> bool:
    """Whether several of them have a bent tube's face. Merging two of those into a ring crashes the kernel."""
    occ.synchronize()
    return sum(any(map(_is_tube, kernel.boundary_of([solid]))) for solid in solids if solid[0] == 3) > 1


def _is_tube(face: Tag) -> bool:
    low, high = gmsh.model.getParametrizationBounds(*face)
    return gmsh.model.getType(*face) == "Torus" and high[1] - low[1] > 1.99 * math.pi


def _ordered(body: Tag) -> Tag:
    edges_of_faces = (kernel.edge_uses(tag) for tag in kernel.closure([body]) if tag[0] == 2)
    if all(len(edges) - len(set(edges)) < 2 for edges in edges_of_faces):
        return body
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    copies = kernel.reloaded([body], "step", {})
    return copies[0] if [copy[0] for copy in copies] == [body[0]] else body
