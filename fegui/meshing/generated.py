"""Outlines and meshes of geometry, made with Gmsh."""

from dataclasses import replace

from fegui.arrays import Floats, join
from fegui.errors import InputError, Problem, SolveError, blame
from fegui.fem import topology
from fegui.fem.mesh import Blocks, Mesh, numbered, of_dim
from fegui.meshing import gmsh_cells, kernel, sizing, sweep
from fegui.meshing.finishing import turned_outward, untangled
from fegui.meshing.geometry import Geometry, build
from fegui.meshing.gmsh_cells import Recipe
from fegui.meshing.regions import entities_of
from fegui.model.model import Model
from fegui.model.regions import ENTITY_NOUNS
from fegui.progress import SILENT, Progress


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
        advice = "Meshing failed. Try a smaller size, and look for slivers or faces that cross."
        with blame("mesh"), kernel.failing_as(SolveError, advice):
            points, blocks, notes = _fill(model, geometry, outline, progress.part(0.15, 0.85))
    progress(0.85, "Checking cells")
    points = points[:, : model.dim] / geometry.scale
    cells = turned_outward(points, numbered(of_dim(blocks, model.dim)))[0]
    _check_filled(outline, cells)
    points, relaxed = untangled(points, cells)
    if relaxed:
        notes += (f"{relaxed} cells were too thin to follow their curved faces fully. A smaller size there avoids it.",)
    marked = topology.attach(cells, (block for block in blocks if block.element.dim < model.dim))
    notes += _left_out(outline, marked)
    mesh = Mesh(points, cells + marked, geometry.entities, outline=outline, notes=geometry.notes + notes)
    return mesh.without_unused_points()


def _outline(model: Model, geometry: Geometry, progress: Progress) -> Mesh:
    size = kernel.extent(geometry.tags) / 12
    options = {"Mesh.MeshSizeMin": size / 25, "Mesh.MinimumLineNodes": 3, "Mesh.MinimumCircleNodes": 12}
    recipe = Recipe(size, 2, 14, options=options | {"Mesh.MeshSizeExtendFromBoundary": 0})
    with blame("geometry"), kernel.failing_as(InputError, "A face is too damaged to be drawn or meshed."):
        gmsh_cells.generate(2, recipe, progress)
    points, blocks = gmsh_cells.extract(geometry.tags)
    points = points[:, : geometry.dim] / geometry.scale
    outline = Mesh(points, blocks, geometry.entities, notes=geometry.notes, fingerprint=model.outline_fingerprint)
    return outline.without_unused_points()


def _fill(
    model: Model, geometry: Geometry, outline: Mesh, progress: Progress
) -> tuple[Floats, Blocks, tuple[str, ...]]:
    shape = sizing.cell_shape(model)
    local = [
        ([geometry.tags[index] for index in entities_of(model, item.on, outline)], item.size * geometry.scale)
        for item in model.local_sizes
    ]
    size = sizing.cell_size(model, outline) * geometry.scale
    recipe = Recipe(size, model.mesh.order or 2, model.mesh.per_circle, local, quads=shape in ("quad", "hex"))
    notes: tuple[str, ...] = ()
    if shape in ("hex", "wedge"):
        if prismatic := sweep.find_direction(geometry.tags):
            return *sweep.sweep(geometry.tags, *prismatic, recipe, progress), notes
        reason = "no direction has every face along it or at right angles to it"
        if shape == "wedge":
            raise InputError(Problem(f"Wedges need a prismatic part, but {reason}. Use tetrahedra.", ("mesh", "shape")))
        notes = (f"The hexahedra are tetrahedra cut in four, as {reason}. Tetrahedra would be more accurate.",)
        doubled = [(tags, 2 * size) for tags, size in local]
        recipe = replace(recipe, size=2 * size, local=doubled, quads=False, options={"Mesh.SubdivisionAlgorithm": 2})
    gmsh_cells.generate(model.dim, recipe, progress)
    return *gmsh_cells.extract(geometry.tags), notes


def _check_bodies(outline: Mesh) -> None:
    if not any(entity.dim == outline.dim for entity in outline.entities):
        advice = (
            'Extrude or revolve the flat shapes, or use space = "plane".' if outline.dim == 3 else "Close the outline."
        )
        raise InputError(Problem(f"The geometry has no {ENTITY_NOUNS[outline.dim]}. {advice}", ("geometry",)))


def _check_filled(outline: Mesh, cells: Blocks) -> None:
    filled = set(join([block.entity for block in cells]).tolist())
    for index, entity in enumerate(outline.entities):
        if entity.dim == outline.dim and index not in filled:
            message = f'"{entity.name}" could not be filled with cells. Try a smaller size.'
            raise SolveError(Problem(message, ("mesh",), entities=(index,)))


def _left_out(outline: Mesh, marked: Blocks) -> tuple[str, ...]:
    """Flat shapes and lines that lie on no body, such as a profile that was never extruded."""
    meshed = set(join([block.entity for block in marked]).tolist())
    bounding = {low for entity in outline.entities for low in entity.boundary}
    return tuple(
        f'The {ENTITY_NOUNS[entity.dim]} "{entity.name}" is not part of a body, and was left out.'
        for index, entity in enumerate(outline.entities)
        if entity.dim < outline.dim and index not in meshed | bounding
    )
