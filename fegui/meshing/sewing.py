"""Solids from loose faces, as most IGES files hold them. Gmsh's own way loses all solids but one."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from fegui.arrays import Ints
from fegui.fem import topology
from fegui.meshing import booleans, kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Part

_GAPS = (1e-6, 3e-5, 5e-4)
"""The widest gap to close, as a fraction of the size. A wide one can swallow details, so it is tried last."""


def solids_from(faces: list[Tag]) -> tuple[list[Tag], int]:
    """The solids, and the number of faces that close around none."""
    solids, left_out = [], 0
    for batch in _batches(faces):
        for gap in _GAPS:
            sewn = _sewn(batch, gap)
            shells = [shell for shell in _shells(sewn) if _is_closed(shell)]
            if not (unused := len(sewn) - sum(map(len, shells))):
                break
        left_out += unused
        solids += [(3, occ.addVolume([occ.addSurfaceLoop([face[1] for face in shell])])) for shell in shells]
    return _with_cavities(solids), left_out


def sheets_from(faces: list[Tag]) -> list[Tag]:
    """The faces, sewn across the narrowest gap that leaves the fewest edges free."""
    attempts = [_sewn(faces, gap) for gap in _GAPS] if len(faces) > 1 else []
    return min(
        [faces, *(sewn for sewn in attempts if len(sewn) == len(faces))], key=lambda some: len(_free_edges(some))
    )


def _sewn(faces: list[Tag], gap: float) -> list[Tag]:
    settings = {"Geometry.OCCSewFaces": 1, "Geometry.Tolerance": gap * kernel.extent(faces)}
    sewn = kernel.reloaded(faces, "brep", settings)
    occ.synchronize()
    return sewn


def _free_edges(faces: list[Tag]) -> list[Tag]:
    """Those that one face uses once, except where a face shrinks to a point."""
    uses = Counter(edge for face in faces for edge in kernel.edge_uses(face))
    tolerance = kernel.tolerance_of(faces)
    return [edge for edge, count in uses.items() if count == 1 and occ.getMass(*edge) > tolerance]


def _is_closed(shell: list[Tag]) -> bool:
    return not _free_edges(shell)


def _batches(faces: list[Tag]) -> Iterator[list[Tag]]:
    """Files list one solid's faces after another's. Sewn all at once, solids that touch would be mixed up,
    so the list is cut wherever every edge so far has met its twin."""
    edges = [_free_edges([face]) for face in faces]
    places = np.reshape([(*occ.getCenterOfMass(*e), occ.getMass(*e)) for some in edges for e in some], (-1, 4))
    pairs = KDTree(places).query_pairs(10 * kernel.tolerance_of(faces), output_type="ndarray")
    twin: Ints = topology.components(len(places), *pairs.T)
    waiting: set[int] = set()
    start = counted = 0
    for end, some in enumerate(edges, 1):
        for label in twin[counted : counted + len(some)].tolist():
            waiting ^= {label}
        counted += len(some)
        if not waiting or end == len(faces):
            yield faces[start:end]
            start = end


def _shells(faces: list[Tag]) -> list[list[Tag]]:
    first_user: dict[Tag, int] = {}
    links = [(i, first_user.setdefault(edge, i)) for i, face in enumerate(faces) for edge in kernel.boundary_of([face])]
    shells = defaultdict(list)
    for face, label in zip(faces, topology.components(len(faces), *np.array(links).T), strict=True):
        shells[label].append(face)
    return list(shells.values())


def _with_cavities(solids: list[Tag]) -> list[Tag]:
    """A shell that lies wholly within the material of a larger one is a cavity in it."""
    kept: dict[Tag, Part] = {}
    for solid in sorted(solids, key=lambda tag: -occ.getMass(*tag)):
        inner = Part.of([solid], (), ())
        for outer, part in kept.items():
            low, high = (kernel.boxes_of([solid]) - kernel.boxes_of([outer]))[0]
            if low.min() > 0 > high.max() and not booleans.subtracted(inner, [part]).bodies:
                kept[outer] = booleans.subtracted(part, [inner])
                break
        else:
            kept[solid] = inner
    return [tag for solid in solids if solid in kept for tag in kept[solid].tags]
