"""The default cell size, and how many cells a size will give. Needs only the outline, not Gmsh."""

import math
from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats, sum_by
from fegui.errors import InputError, Problem
from fegui.fem.mapping import Mapping, measures
from fegui.fem.mesh import Mesh, of_dim
from fegui.meshing.regions import entities_of
from fegui.model.model import Model
from fegui.model.units import LENGTH

GROWTH = 0.25
"""Away from a local size, the size grows by this much per unit of distance."""
MAX_CELLS = 20_000_000


class Density(NamedTuple):
    """Cells in a square or cube of the mesh size, more for each such square of surface, and the default count."""

    inside: float
    at_surface: float
    default_count: int


# Measured on Gmsh's meshes of plates, blocks and cylinders.
_DENSITIES = {
    "triangle": Density(2.31, 0.5, 3000),
    "quad": Density(1.12, 0.3, 1500),
    "tet": Density(4.3, 1.7, 9000),
    "wedge": Density(2.4, 0.5, 3500),
    "hex": Density(1.15, 0.3, 1800),
}


def cell_shape(model: Model) -> str:
    return model.mesh.shape or ("tet" if model.dim == 3 else "triangle")


def cell_size(model: Model, outline: Mesh) -> float:
    if model.mesh.size:
        return model.mesh.size
    density = _DENSITIES[cell_shape(model)]
    sizes = outline.size * np.geomspace(1e-4, 0.1, 300)
    return float(f"{sizes[np.abs(_even_count(outline, density, sizes) - density.default_count).argmin()]:.2g}")


def smallest_size(size: float, dim: int) -> float:
    """How far curvature may refine. Without a floor, the tiny fillets of a CAD part take all the cells."""
    return size / (8 if dim == 3 else 50)


def expected_cells(model: Model, outline: Mesh) -> int:
    if outline.imported:
        return outline.cell_count
    size, density = cell_size(model, outline), _DENSITIES[cell_shape(model)]
    with np.errstate(all="ignore"):
        count = _even_count(outline, density, np.float64(size))
        finer = [_curved_surfaces(outline, size, model.mesh.per_circle)]
        for local in model.local_sizes:
            entities = [outline.entities[index] for index in entities_of(model, local.on, outline)]
            extents = np.array([entity.measure or 1.0 for entity in entities])
            finer.append((entities[0].dim, extents, np.full(len(extents), min(local.size, size))))
        count += density.inside * sum(_extra_boxes(outline, size, *source) for source in finer)
    return max(round(min(float(np.nan_to_num(count, nan=np.inf)), 1e30)), 1)


def check_cell_count(model: Model, outline: Mesh) -> None:
    if (count := expected_cells(model, outline)) > MAX_CELLS:
        length = model.unit(LENGTH)
        smallest = min([cell_size(model, outline), *(local.size for local in model.local_sizes)])
        message = (
            f"A size of {length.format(smallest)} on a part {length.format(outline.size)} across would give about "
            f"{count:.1e} cells, and the limit is {MAX_CELLS:,}. Check the size's unit."
        )
        raise InputError(Problem(message, ("mesh", "size")))


def _total(outline: Mesh, dim: int) -> float:
    return sum(entity.measure for entity in outline.entities if entity.dim == dim)


def _even_count(outline: Mesh, density: Density, size: Floats | np.float64) -> Floats:
    dim = outline.dim
    return np.asarray(
        density.inside * _total(outline, dim) / size**dim
        + density.at_surface * _total(outline, dim - 1) / size ** (dim - 1)
    )


def _curved_surfaces(outline: Mesh, size: float, per_circle: int) -> tuple[int, Floats, Floats]:
    """The boundary's entities, each with the size that its curvature asks for."""
    dim, count = outline.dim - 1, len(outline.entities)
    extents, bends = np.zeros(count), np.zeros(count)
    for block in of_dim(outline.blocks, dim):
        mapping = Mapping(outline.points, block, block.element.rule.points)
        turns, steps = (
            np.linalg.norm(v - np.roll(v, 1, axis=1), axis=-1) for v in (mapping.normals, mapping.positions)
        )
        areas = measures(outline.points, block)
        extents += sum_by(block.entity, areas, count)
        bends += sum_by(block.entity, areas * np.nan_to_num(turns / steps).max(axis=1), count)
    sizes = 2 * math.pi * extents / (bends * per_circle)
    return dim, extents, np.clip(np.nan_to_num(sizes, nan=size), smallest_size(size, outline.dim), size)


def _extra_boxes(outline: Mesh, size: float, dim: int, extents: Floats, sizes: Floats) -> float:
    """∫ (h⁻ᵈ − size⁻ᵈ) over the zones in which h grows from each entity's size to the global one."""
    space = outline.dim
    if dim == space:
        return float((extents * (sizes**-space - size**-space)).sum())
    local = np.geomspace(sizes, size, 40)
    distance = (local - sizes) / GROWTH
    # Half a shell around the entity, until the part's thickness confines it.
    thickness = 2 * _total(outline, space) / _total(outline, space - 1)
    around = (1.0, math.pi * distance, 2 * math.pi * distance * np.minimum(distance, thickness))[space - dim - 1]
    return float((extents * np.trapezoid(around * (local**-space - size**-space), distance, axis=0)).sum())
