"""Parts from CAD files and drawings. `scale` is kernel units per metre."""

import re
import tempfile
from pathlib import Path, PurePath

import gmsh

from fegui.errors import InputError
from fegui.files.formats import CAD_FORMATS, DRAWING_FORMATS, suffix_of
from fegui.files.text import decode
from fegui.meshing import kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Named, Part
from fegui.model.features import Import
from fegui.model.regions import ENTITY_NOUNS

_SIGNATURES = {
    "STEP": (r"ISO-10303-21\s*;", r"END-ISO-10303-21"),
    "IGES": (r"(?m)^.{72}S[ 0]*1\s*$", r"(?m)^.{72}T[ 0]*1\s*$"),
    "BREP": (r"CASCADE Topology", r"(?m)^[+-]\d+ \d+\s*$"),
}


def imported(feature: Import, content: bytes, scale: float, notes: list[str]) -> Part:
    """What was passed over in the file is added to `notes`."""
    suffix = suffix_of(feature.file)
    if suffix in DRAWING_FORMATS:
        tags = _drawing(feature, content, scale, notes)
    elif suffix in CAD_FORMATS:
        tags = _part(feature, content, CAD_FORMATS[suffix], scale)
    else:
        known = ", ".join([*CAD_FORMATS, *DRAWING_FORMATS])
        raise feature.fault(f'"{feature.file}" is not a part or drawing ({known}). A mesh has kind = "mesh".', "file")
    occ.synchronize()

    def named(tags: list[Tag], *shared: str) -> tuple[Named, ...]:
        return tuple(
            Named(tag, (*shared, f"{feature.name}.{ENTITY_NOUNS[tag[0]]}{number}"))
            for number, tag in enumerate(tags, 1)
        )

    return Part(named(tags, feature.name), named(kernel.boundary_of(tags)))


def _no_unit(feature: Import) -> InputError:
    return feature.fault(f'{PurePath(feature.file).name} states no unit of length. Give one, such as "mm".', "unit")


def _drawing(feature: Import, content: bytes, scale: float, notes: list[str]) -> list[Tag]:
    from fegui.files.drawings.dxf import read_drawing
    from fegui.files.drawings.outlines import faces_of
    from fegui.meshing.drawn import add_faces

    drawing = read_drawing(content, PurePath(feature.file).name)
    unit = feature.unit.scale if feature.unit else drawing.unit
    if unit is None:
        raise _no_unit(feature)
    notes += drawing.skipped
    faces = faces_of(drawing, feature.layers, unit, lambda problem: notes.append(problem.message))
    return [(2, face) for face in add_faces(faces, scale)]


def _part(feature: Import, content: bytes, kind: str, scale: float) -> list[Tag]:
    name, text = PurePath(feature.file).name, decode(content)
    start, end = _SIGNATURES[kind]
    if not text.strip():
        raise InputError(f"{name} is empty.")
    if not re.search(start, text[:4000]):
        raise InputError(f"{name} does not start as a {kind} file does.")
    if not re.search(end, text[-4000:]):
        raise InputError(f"{name} is cut off before its end. Copy or export it again.")
    if kind == "BREP" and not feature.unit:
        raise _no_unit(feature)
    # The readers' tolerances suit millimetres; asking them for another unit can spoil faces.
    gmsh.option.setString("Geometry.OCCTargetUnit", "MM")
    metres = feature.unit.scale if kind == "BREP" and feature.unit else 1e-3
    kernel.set_options({"Geometry.OCCScaling": metres * scale})
    with tempfile.TemporaryDirectory() as folder, kernel.failing_as(InputError, f"{name} could not be read."):
        path = Path(folder, f"part.{kind.lower()}")
        path.write_text(text.lstrip("\n"), encoding="latin-1", errors="replace", newline="\n")
        tags = occ.importShapes(str(path), highestDimOnly=False)
    solids, faces = ([tag for tag in dict.fromkeys(tags) if tag[0] == dim] for dim in (3, 2))
    if not faces:
        raise InputError(f"{name} holds neither solids nor faces.")
    return solids or _sewn(faces)


def _sewn(faces: list[Tag]) -> list[Tag]:
    """IGES files usually hold loose faces. Those that close around a volume become solids."""
    size = kernel.extent(faces)
    if all(abs(z) < 1e-5 * size for face in faces for z in occ.getBoundingBox(*face)[2::3]):
        return faces
    before = set(occ.getEntities()) - set(faces)
    occ.healShapes(faces, 1e-6 * size, fixSmallEdges=False, fixSmallFaces=False, sewFaces=True, makeSolids=True)
    occ.synchronize()
    solids = [tag for tag in occ.getEntities(3) if tag not in before]
    for solid in solids:
        for edge in kernel.boundary_of(kernel.boundary_of([solid])):
            if len(gmsh.model.getAdjacencies(*edge)[0]) < 2 and not _is_seam(edge):
                raise InputError("Its faces do not close around a volume. Export it again as a solid, best as STEP.")
    return solids or [tag for tag in occ.getEntities(2) if tag not in before]


def _is_seam(edge: Tag) -> bool:
    """Where a face wraps round to meet itself, or shrinks to a point."""
    (face,) = gmsh.model.getAdjacencies(*edge)[0]
    uses = [abs(int(curve)) for loop in occ.getCurveLoops(face)[1] for curve in loop].count(edge[1])
    return uses > 1 or occ.getMass(*edge) == 0
