"""Outlines and meshes of geometry, made with Gmsh."""

from collections.abc import Iterator

import numpy as np

from fegui.arrays import Floats, join, sum_by
from fegui.errors import InputError, Problem, SolveError, blame
from fegui.fem import topology
from fegui.fem.mapping import measures
from fegui.fem.mesh import Blocks, Mesh, numbered, of_dim
from fegui.meshing import filling, kernel, sizing, sweep
from fegui.meshing.finishing import turned_outward, untangled
from fegui.meshing.geometry import Geometry, build
from fegui.meshing.measuring import remeasured
from fegui.meshing.outlining import outline_cells
from fegui.model.model import Model
from fegui.model.regions import ENTITY_NOUNS
from fegui.progress import SILENT, Progress

Notes = tuple[str, ...]


def outline_of(model: Model, progress: Progress) -> Mesh:
    with kernel.session():
        return _outline(model, build(model, progress.part(0, 0.5)), progress.part(0.5, 1))


def mesh_of(model: Model, progress: Progress) -> Mesh:
    with kernel.session():
        geometry = build(model, progress.part(0, 0.1))
        progress(0.1, "Finding regions")
        outline = _outline(model, geometry, SILENT)
        _check_bodies(outline)
        sizing.check_cell_count(model, outline)
        with blame("mesh"), kernel.failing_as(SolveError, "Meshing failed."):
            points, blocks, notes = _fill(model, geometry, outline, progress.part(0.15, 0.85))
    progress(0.85, "Checking cells")
    points = points[:, : model.dim] / geometry.scale
    cells = turned_outward(points, numbered(of_dim(blocks, model.dim)))[0]
    points, relaxed = untangled(points, cells)
    if relaxed:
        subject = "One cell was" if relaxed == 1 else f"{relaxed} cells were"
        notes += (f"{subject} too thin to follow a curved boundary fully. A smaller size there avoids it.",)
    marked = topology.attach(cells, (block for block in blocks if block.element.dim < model.dim))
    notes += (*_misshapen(outline, points, cells), *_left_out(outline, marked))
    mesh = Mesh(points, cells + marked, outline.entities, outline=outline, notes=geometry.notes + notes)
    return mesh.without_unused_points()


def _outline(model: Model, geometry: Geometry, progress: Progress) -> Mesh:
    with blame("geometry"), kernel.failing_as(InputError, "A face is too damaged to be drawn or meshed."):
        points, blocks = outline_cells(geometry, progress)
    entities = remeasured(geometry, points, blocks)
    points = points[:, : geometry.dim] / geometry.scale
    return Mesh(points, blocks, entities, notes=geometry.notes, fingerprint=model.outline_fingerprint)


def _fill(model: Model, geometry: Geometry, outline: Mesh, progress: Progress) -> tuple[Floats, Blocks, Notes]:
    shape, prism = sizing.cell_shape(model), sizing.prism_of(model, outline)
    if prism and not sweep.is_exact(geometry.tags, prism):
        prism = None
    sizes = sizing.sizes_of(model, outline, prism)
    recipe = filling.Recipe(geometry.tags, geometry.scale, sizes, model.mesh.order or 2, shape in ("quad", "hex"))
    if prism:
        return *sweep.sweep(recipe, outline, prism, progress), ()
    reason = "the part is not a prism, nor a stack of prisms"
    if shape == "wedge":
        raise InputError(Problem(f"Wedges are swept in layers, but {reason}. Use tetrahedra.", ("mesh", "shape")))
    note = f"The hexahedra are tetrahedra cut in four, as {reason}. Tetrahedra would be more accurate."
    return *filling.fill(recipe, progress), (note,) * (shape == "hex")


def _check_bodies(outline: Mesh) -> None:
    if not any(entity.dim == outline.dim for entity in outline.entities):
        advice = (
            'Extrude or revolve the flat shapes, or use space = "plane".' if outline.dim == 3 else "Close the outline."
        )
        raise InputError(Problem(f"The geometry has no {ENTITY_NOUNS[outline.dim]}. {advice}", ("geometry",)))


def _misshapen(outline: Mesh, points: Floats, cells: Blocks) -> Iterator[str]:
    """The bodies whose cells do not add up to them."""
    sizes = np.concatenate([measures(points, block) for block in cells])
    filled = sum_by(join([block.entity for block in cells]), sizes, len(outline.entities))
    for index, entity in enumerate(outline.entities):
        if entity.dim == outline.dim and not filled[index]:
            message = f'"{entity.name}" could not be filled with cells. Try a smaller size.'
            raise SolveError(Problem(message, ("mesh",), entities=(index,)))
        if entity.dim == outline.dim and abs(share := filled[index] / entity.measure - 1) > 0.05:
            noun = "volume" if outline.dim == 3 else "area"
            yield f'The cells of "{entity.name}" miss its {noun} by {share:+.0%}. Use a smaller size, or second order.'


def _left_out(outline: Mesh, marked: Blocks) -> Notes:
    """Flat shapes and lines that lie on no body, such as a profile that was never extruded."""
    meshed = set(join([block.entity for block in marked]).tolist())
    bounding = {low for entity in outline.entities for low in entity.boundary}
    return tuple(
        f'The {ENTITY_NOUNS[entity.dim]} "{entity.name}" is not part of a body, and was left out.'
        for index, entity in enumerate(outline.entities)
        if entity.dim < outline.dim and index not in meshed and index not in bounding
    )
