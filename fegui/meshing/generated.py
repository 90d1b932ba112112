"""Outlines and meshes of geometry, made with Gmsh."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fegui.arrays import Floats, Ints, join, sum_by
from fegui.errors import InputError, Problem, SolveError, blame
from fegui.fem import topology
from fegui.fem.mapping import measures
from fegui.fem.mesh import Blocks, Mesh, numbered, of_dim
from fegui.meshing import filling, kernel, sizing, sweep
from fegui.meshing.bodies import body_dim, filled_bodies, members_of, outlines_structure
from fegui.meshing.finishing import turned_outward, untangled
from fegui.meshing.frame_outline import with_frames
from fegui.meshing.frames import Framework
from fegui.meshing.geometry import Geometry, build
from fegui.meshing.measuring import remeasured
from fegui.meshing.outlining import outline_cells
from fegui.meshing.shells import with_tops_agreed
from fegui.meshing.structures import structure_of
from fegui.model.model import Model
from fegui.model.regions import ENTITY_NOUNS
from fegui.progress import SILENT, Progress

Notes = tuple[str, ...]


def outline_of(model: Model, framework: Framework | None, progress: Progress) -> Mesh:
    with kernel.session():
        return _outline(model, build(model, progress.part(0, 0.5), framework), framework, progress.part(0.5, 1))[0]


def mesh_of(model: Model, framework: Framework | None, progress: Progress) -> Mesh:
    with kernel.session():
        geometry = build(model, progress.part(0, 0.1), framework)
        progress(0.1, "Finding regions")
        outline, entity_of_tag = _outline(model, geometry, framework, SILENT)
        _check_bodies(model, outline)
        sizing.check_settings(model, outline)
        if (dim := body_dim(outline)) == 1:
            return structure_of(model, outline, np.zeros((0, model.dim)))
        with blame("mesh"), kernel.failing_as(SolveError, "Meshing failed."):
            points, blocks, notes = _fill(model, geometry, outline, progress.part(0.15, 0.85))
    progress(0.85, "Checking cells")
    points = points[:, : model.dim] / geometry.scale
    blocks = tuple(replace(block, entity=entity_of_tag[block.entity]) for block in blocks)
    cells = numbered(of_dim(blocks, dim))
    cells = turned_outward(points, cells)[0] if dim == model.dim else with_tops_agreed(points, cells)
    points, relaxed = untangled(points, cells)
    if relaxed:
        subject = "One cell was" if relaxed == 1 else f"{relaxed} cells were"
        notes += (f"{subject} too thin to follow a curved boundary fully. A smaller size there avoids it.",)
    marked = topology.attach(cells, (block for block in blocks if block.element.dim < dim))
    notes = (*outline.notes, *notes, *_misshapen(outline, points, cells), *_left_out(outline, marked))
    if dim < model.dim:
        return replace(structure_of(model, outline, points, cells, marked), notes=notes)
    return Mesh(points, cells + marked, outline.entities, outline=outline, notes=notes).without_unused_points()


def _outline(model: Model, geometry: Geometry, framework: Framework | None, progress: Progress) -> tuple[Mesh, Ints]:
    """Also its entity for each of the geometry's tags."""
    with blame("geometry"), kernel.failing_as(InputError, "A face is too damaged to be drawn or meshed."):
        points, blocks = outline_cells(geometry, progress)
    entities = remeasured(geometry, points, blocks)
    points = points[:, : geometry.dim] / geometry.scale
    outline = Mesh(points, blocks, entities, notes=geometry.notes, fingerprint=model.outline_fingerprint)
    if outlines_structure(outline):
        shells = with_tops_agreed(points, of_dim(blocks, 2))
        outline = replace(outline, blocks=(*shells, *of_dim(blocks, 1), *of_dim(blocks, 0)))
    return with_frames(outline, framework) if framework else (outline, np.arange(len(entities)))


def _fill(model: Model, geometry: Geometry, outline: Mesh, progress: Progress) -> tuple[Floats, Blocks, Notes]:
    shape, prism = sizing.cell_shape(model, outline), sizing.prism_of(model, outline)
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


def _check_bodies(model: Model, outline: Mesh) -> None:
    if model.space == "axisymmetric" and outlines_structure(outline):
        raise InputError(Problem("The geometry has no face. Close the outline.", ("geometry",)))


def _misshapen(outline: Mesh, points: Floats, cells: Blocks) -> Iterator[str]:
    """The bodies whose cells do not add up to them."""
    sizes = np.concatenate([measures(points, block) for block in cells])
    filled = sum_by(join([block.entity for block in cells]), sizes, len(outline.entities))
    for index in filled_bodies(outline):
        entity = outline.entities[index]
        if not filled[index]:
            message = f'"{entity.name}" could not be filled with cells. Try a smaller size.'
            raise SolveError(Problem(message, ("mesh",), entities=(index,)))
        if abs(share := filled[index] / entity.measure - 1) > 0.05:
            noun = "volume" if entity.dim == 3 else "area"
            yield f'The cells of "{entity.name}" miss its {noun} by {share:+.0%}. Use a smaller size, or second order.'


def _left_out(outline: Mesh, marked: Blocks) -> Notes:
    """Flat shapes and lines that lie on no body, such as a profile that was never extruded."""
    meshed = set(join([block.entity for block in marked]).tolist()) | {*filled_bodies(outline), *members_of(outline)}
    bounding = {low for entity in outline.entities for low in entity.boundary}
    return tuple(
        f'The {ENTITY_NOUNS[entity.dim]} "{entity.name}" is not part of a body, and was left out.'
        for index, entity in enumerate(outline.entities)
        if index not in meshed and index not in bounding
    )
