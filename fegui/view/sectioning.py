"""Cutting a result open. The plane cuts the undeformed body, so the cut deforms with it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv

from fegui.arrays import Floats, Mask, in_3d, join
from fegui.fem.mesh import Blocks, Mesh, merged
from fegui.view.result_look import Cut


@dataclass(frozen=True, eq=False)
class Plane:
    """What lies against its normal is kept."""

    origin: Floats
    normal: Floats

    @classmethod
    def of(cls, cut: Cut, mesh: Mesh) -> "Plane":
        points = in_3d(mesh.points)
        # A hair off, since a plane that lies exactly on cell faces cuts them twice or not at all.
        origin = points.min(axis=0) + (1e-6 + (1 - 3e-6) * cut.fraction) * np.ptp(points, axis=0)
        return cls(origin, np.eye(3)[cut.axis] * (-1 if cut.flipped else 1))

    def keeps(self, points: Floats) -> Mask:
        return (in_3d(points) - self.origin) @ self.normal <= 0

    def clip(self, data: Any) -> Any:
        clipped = data.clip(normal=self.normal, origin=self.origin) if data.n_cells else data
        return clipped.triangulate() if clipped.GetNumberOfPolys() else clipped

    def face(self, mesh: Mesh, cells: Blocks, arrays: dict[str, Floats]) -> Any:
        """Where it passes through solid cells, with nodal arrays interpolated."""
        kept = self.keeps(mesh.points)
        crossed = merged(block[kept[block.nodes].any(axis=1) & ~kept[block.nodes].all(axis=1)] for block in cells)
        if not crossed:
            return pv.PolyData()
        grid = pv.UnstructuredGrid(
            join([np.insert(block.nodes, 0, block.nodes.shape[1], axis=1) for block in crossed]),
            join([np.full(len(block), block.element.vtk_type) for block in crossed]).astype(np.uint8),
            mesh.points,
        )
        for name, values in arrays.items():
            grid.point_data[name] = values
        return grid.slice(normal=self.normal, origin=self.origin, generate_triangles=True)
