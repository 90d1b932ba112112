"""Features that are built from numbers alone. `scale` is kernel units per metre."""

import numpy as np

from fegui.arrays import Floats
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Named, Part
from fegui.model import features
from fegui.model.outlines import polyline_of, signed_area

_BOX_FACES = (("left", "right"), ("front", "back"), ("bottom", "top"))


def outline(feature: features.Outline, scale: float) -> Part:
    def point(flat: Floats) -> int:
        return occ.addPoint(*feature.in_space(flat) * scale)

    pieces = feature.pieces()
    closed = not isinstance(feature, features.Polyline) or feature.closed
    joints = [point(piece.start) for piece in pieces]
    joints.append(joints[0] if closed else point(pieces[-1].end))
    edges = []
    for piece, start, end in zip(pieces, joints, joints[1:], strict=False):
        if piece.through is None:
            curve = occ.addLine(start, end)
        else:
            curve = occ.addCircleArc(start, point(piece.sample(3)[1]), end, center=False)
        edges.append(Named((1, curve), (f"{feature.name}.{piece.name}",)))
    if closed:
        curves = [edge.tag[1] for edge in edges]
        # A union merges only faces that look the same way.
        loop = curves if signed_area(polyline_of(pieces)) > 0 else [-curve for curve in reversed(curves)]
        face = occ.addPlaneSurface([occ.addCurveLoop(loop)])
        return Part.of([(2, face)], [feature.name], edges)
    corners = (Named((0, point(np.array(p))), (f"{feature.name}.point{i}",)) for i, p in enumerate(feature.vertices()))
    return Part(tuple(Named(edge.tag, (*edge.names, feature.name)) for edge in edges), tuple(corners))


def disc(feature: features.Circle | features.Ellipse, scale: float) -> Part:
    axes = np.eye(3)[list(features.BASE_PLANES[feature.plane])]
    centre, radii = feature.in_space(feature.center) * scale, np.array(feature.radii) * scale
    frame = {"zAxis": list(np.cross(axes[0], axes[1])), "xAxis": list(axes[radii.argmax()])}
    if radii[0] == radii[1]:
        rim = occ.addCircle(*centre, radii[0], **frame)
    else:
        rim = occ.addEllipse(*centre, radii.max(), radii.min(), **frame)
    face = occ.addPlaneSurface([occ.addCurveLoop([rim])])
    return Part.of([(2, face)], [feature.name], [Named((1, rim), (f"{feature.name}.rim",))])


def box(feature: features.Box, scale: float) -> Part:
    corner, size = np.array(feature.corner) * scale, np.array(feature.size) * scale
    solid = occ.addBox(*corner, *size)
    faces = {}
    for face in _faces_of(solid):
        off_centre = (occ.getCenterOfMass(*face) - corner) / size - 0.5
        axis = int(np.abs(off_centre).argmax())
        faces[_BOX_FACES[axis][int(off_centre[axis] > 0)]] = face
    return _solid(feature, solid, faces)


def cylinder(feature: features.Cylinder, scale: float) -> Part:
    solid = occ.addCylinder(*np.array([*feature.base, *feature.axis, feature.radius]) * scale)
    rising = sorted(_faces_of(solid), key=lambda face: np.dot(occ.getCenterOfMass(*face), feature.axis))
    return _solid(feature, solid, dict(zip(("bottom", "side", "top"), rising, strict=True)))


def sphere(feature: features.Sphere, scale: float) -> Part:
    solid = occ.addSphere(*np.array([*feature.center, feature.radius]) * scale)
    return _solid(feature, solid, {"surface": _faces_of(solid)[0]})


def _faces_of(solid: int) -> list[Tag]:
    return [(2, int(face)) for shell in occ.getSurfaceLoops(solid)[1] for face in shell]


def _solid(feature: features.Feature, solid: int, faces: dict[str, Tag]) -> Part:
    carriers = (Named(face, (f"{feature.name}.{name}",)) for name, face in faces.items())
    return Part.of([(3, solid)], [feature.name], carriers)
