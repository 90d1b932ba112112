"""Filling faces and solids with cells of the wanted sizes, by one method after another until one succeeds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import gmsh
import numpy as np

from fegui.arrays import Floats, in_3d
from fegui.errors import SolveError
from fegui.fem.mesh import Blocks
from fegui.meshing import gmsh_cells, kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.size_field import SizeField
from fegui.progress import Progress

_ACTIVITIES = {1: "Meshing edges", 2: "Meshing faces", 3: "Filling the volume"}
_DONE_BEFORE = {2: (0.0, 0.1, 0.7), 3: (0.0, 0.05, 0.25, 0.8)}
_BOXES = {2: 3, 3: 5}
"""Gmsh's numbers for the quadrilateral and the hexahedron."""


@dataclass(frozen=True)
class Recipe:
    """`sizes` is in metres, and `scale` kernel units per metre. The bodies in `sizes` are places among the `tags`.
    `boxes` asks for quadrilaterals or hexahedra."""

    tags: Sequence[Tag]
    scale: float
    sizes: SizeField
    order: int
    boxes: bool


@dataclass(frozen=True)
class _Method:
    settings: Mapping[str, float]
    size_factor: float = 1.0
    is_grid: bool = False

    @property
    def cuts_up(self) -> bool:
        return "Mesh.SubdivisionAlgorithm" in self.settings


def fill(recipe: Recipe, progress: Progress) -> tuple[Floats, Blocks]:
    """As `gmsh_cells.extract` gives them."""
    dim = max(tag[0] for tag in recipe.tags)
    failure = ""
    for method in _methods(recipe, dim):
        sizes = recipe.sizes.times(method.size_factor)
        with gmsh_cells.mesher(sizes.size * recipe.scale, method.settings):
            if method.is_grid:
                _set_grids(recipe.tags, sizes.size * recipe.scale)
            else:
                _set_sizes(recipe, sizes)
            if failure := _generate(dim, method.cuts_up, progress):
                continue
            if gmsh_cells.unmeshed(recipe.tags) or (recipe.boxes and not _are_sound(recipe.tags, dim, method)):
                continue
            if recipe.order > 1:
                progress(_DONE_BEFORE[dim][-1], "Curving cells")
                gmsh.model.mesh.setOrder(recipe.order)
            return gmsh_cells.extract(recipe.tags)
    other_shape = f" or {'triangles' if dim == 2 else 'tetrahedra'}" * recipe.boxes
    reason = f" Gmsh says: {failure.strip().rstrip('.')}." * bool(failure)
    raise SolveError(f"Meshing failed. Try a smaller size{other_shape}, and look for slivers or thin walls.{reason}")


def _methods(recipe: Recipe, dim: int) -> Iterator[_Method]:
    cut_up = {"Mesh.SubdivisionAlgorithm": dim - 1} if recipe.boxes else {}
    if recipe.boxes and dim == 2:
        recombined = {"Mesh.RecombineAll": 1, "Mesh.Smoothing": 5}
        if recipe.sizes.is_even and all(_is_rectangle(tag, recipe.sizes) for tag in recipe.tags if tag[0] == 2):
            yield _Method(recombined, is_grid=True)
        is_polygonal = all(gmsh.model.getType(*tag) == "Line" for tag in recipe.tags if tag[0] == 1)
        if is_polygonal and not recipe.sizes.seeds:
            # This algorithm makes neat rows, but would lay flat corners along curves.
            yield _Method({**recombined, "Mesh.Algorithm": 8})
        yield _Method(recombined)
        yield _Method(recombined, 0.93)
        # Cutting every cell up leaves no triangle.
        yield _Method({**recombined, **cut_up}, 2)
    factor = 2 if recipe.boxes else 1
    yield _Method(cut_up, factor)
    yield _Method({**cut_up, "Mesh.Algorithm": 1}, factor * 0.85)
    yield _Method({**cut_up, "Mesh.MeshSizeExtendFromBoundary": 1, "Mesh.MinimumCurveNodes": 6}, factor * 0.6)


def _generate(dim: int, at_once: bool, progress: Progress) -> str:
    for step in range(1, dim + 1):
        progress(_DONE_BEFORE[dim][step - 1], _ACTIVITIES[step])
        if (step == dim or not at_once) and (failure := gmsh_cells.generate(step)):
            return failure
    return ""


def _are_sound(tags: Sequence[Tag], dim: int, method: _Method) -> bool:
    """Pairing triangles can leave some over, or make flat corners. Cutting cells up can fold them at curves."""
    least = 0.0 if method.cuts_up else 0.02
    for tag in (tag for tag in tags if tag[0] == dim):
        kinds, elements, _ = gmsh.model.mesh.getElements(*tag)
        if list(kinds) != [_BOXES[dim]] or gmsh.model.mesh.getElementQualities(elements[0], "minSICN").min() <= least:
            return False
    return True


def _is_rectangle(face: Tag, sizes: SizeField) -> bool:
    """A rolled one counts too, unless its curves need smaller cells."""
    edges = kernel.boundary_of([face])
    may_be_rolled = gmsh.model.getType(*face) != "Plane" and not sizes.seeds
    if len(edges) != 4 or len(kernel.closure([face])) != 9:
        return False
    if not may_be_rolled and any(gmsh.model.getType(*edge) != "Line" for edge in edges):
        return False
    short, other_short, long, other_long = sorted(occ.getMass(*edge) for edge in edges)
    return bool(np.allclose([short, long, short * long], [other_short, other_long, occ.getMass(*face)], 1e-7, 0))


def _set_grids(tags: Sequence[Tag], size: float) -> None:
    for dim, tag in tags:
        if dim == 1:
            gmsh.model.mesh.setTransfiniteCurve(tag, max(math.ceil(occ.getMass(dim, tag) / size - 0.05), 1) + 1)
        elif dim == 2:
            gmsh.model.mesh.setTransfiniteSurface(tag)


def _set_sizes(recipe: Recipe, sizes: SizeField) -> None:
    scale, fields = recipe.scale, []
    for seeds in sizes.seeds:
        # A curve with nodes but no shape hands any number of points to a distance field.
        cloud = gmsh.model.addDiscreteEntity(1)
        gmsh.model.mesh.addNodes(1, cloud, [], in_3d(seeds.points * scale).ravel())
        gap = gmsh_cells.add_field("Distance", CurvesList=[cloud], Sampling=0)
        limits = {
            "SizeMin": seeds.size,
            "SizeMax": sizes.size,
            "DistMin": seeds.size,
            "DistMax": seeds.reach(sizes.size),
        }
        fields.append(gmsh_cells.add_field("Threshold", InField=gap, **{k: v * scale for k, v in limits.items()}))
    for body, size in sizes.bodies.items():
        dim, tag = recipe.tags[body]
        lists: dict[str, list[int]] = {"VolumesList" if dim == 3 else "SurfacesList": [tag]}
        fields.append(gmsh_cells.add_field("Constant", VIn=size * scale, **lists))
    gmsh_cells.use_smallest_of(fields)
