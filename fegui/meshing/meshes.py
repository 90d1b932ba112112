"""The way in to meshing. Gmsh is loaded only when there is geometry to build."""

from dataclasses import replace

from fegui.errors import InputError, Problem
from fegui.fem.mesh import Mesh
from fegui.meshing import imported
from fegui.meshing.refining import refining
from fegui.model.model import Model
from fegui.progress import SILENT, Progress


def make_outline(model: Model, progress: Progress = SILENT) -> Mesh:
    """What the geometry is drawn and picked on."""
    if model.imported_mesh:
        return make_mesh(model, progress)
    _require_geometry(model)
    from fegui.meshing import generated

    return generated.outline_of(model, progress)


def make_mesh(model: Model, progress: Progress = SILENT) -> Mesh:
    _require_geometry(model)
    model.require(("mesh",))
    if model.imported_mesh:
        mesh = imported.mesh_of(model, model.imported_mesh, progress)
    else:
        from fegui.meshing import generated

        mesh = generated.mesh_of(model, progress)
    if model.refinements:
        progress(0.95, "Refining")
        with refining(model, mesh) as refiner:
            mesh = refiner.start.mesh
    return replace(mesh, fingerprint=model.mesh_fingerprint)


def _require_geometry(model: Model) -> None:
    model.require(("space",), ("geometry",))
    if not model.features:
        raise InputError(Problem("There is no geometry yet. Draw a shape, or import a part.", ("geometry",)))
