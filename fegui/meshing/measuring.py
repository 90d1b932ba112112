"""Areas and volumes of bodies that splines bound, which the kernel can miss by a tenth."""

from dataclasses import replace

import gmsh
import numpy as np

from fegui.arrays import Floats, Ints, sum_by, unit_vectors
from fegui.fem.mapping import Mapping
from fegui.fem.mesh import Block, Blocks, Entity, of_dim
from fegui.meshing import counting, kernel
from fegui.meshing.geometry import Geometry

_EXACT = ("Line", "Circle", "Ellipse", "Unknown")
_OFF_CENTRE = np.array([0.2873, 0.3319, 0.3808])
_DOUBT = {2: 1e-3, 3: 1e-2}
"""The outline is coarse, so its figure is taken only where the kernel's differs by more than this."""


def remeasured(geometry: Geometry, points: Floats, outline: Blocks) -> tuple[Entity, ...]:
    """`points` are in kernel units."""
    entities = list(geometry.entities)
    splines = {tag for tag in geometry.tags if tag[0] == 1 and gmsh.model.getType(*tag) not in _EXACT}
    if not splines or not of_dim(outline, 2):
        return geometry.entities
    (triangles,) = of_dim(outline, 2)
    rule = triangles.element.rule
    mapping = Mapping(points - points.mean(axis=0), triangles, rule.points)
    areas = (mapping.jacobians * rule.weights)[..., None] * mapping.normals
    # By the divergence theorem, a volume is a third of ∫ x·n over its faces.
    moments = (areas * mapping.positions).sum(axis=(1, 2)) / 3
    totals = sum_by(triangles.entity, np.column_stack([areas.sum(axis=1), moments]), len(entities))
    for index, tag in enumerate(geometry.tags):
        if tag[0] < 2 or splines.isdisjoint(kernel.closure([tag])):
            continue
        if tag[0] == 3:
            skin = triangles[np.isin(triangles.entity, entities[index].boundary)]
            faces, signs = _outward(points, skin)
            found = float(signs @ totals[faces, 3])
        else:
            found = float(np.linalg.norm(totals[index, :3])) if gmsh.model.getType(*tag) == "Plane" else 0.0
        found /= geometry.scale ** tag[0]
        if found > 0 and abs(entities[index].measure / found - 1) > _DOUBT[tag[0]]:
            entities[index] = replace(entities[index], measure=found)
    return tuple(entities)


def _outward(points: Floats, skin: Block) -> tuple[Ints, Floats]:
    """A solid's faces, and for each 1 if its triangles look out of the solid, or else −1."""
    corners = points[skin.corners]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    by_area = np.argsort(-np.linalg.norm(normals, axis=1))
    faces, first = np.unique(skin.entity[by_area], return_index=True)
    largest = by_area[first]
    step = 1e-7 * np.ptp(corners, axis=(0, 1)).max() * unit_vectors(normals[largest])
    return faces, np.where(counting.within(_OFF_CENTRE @ corners[largest] + step, corners), -1.0, 1.0)
