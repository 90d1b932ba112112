"""Reference cells: corners, edges and faces, numbered as VTK numbers them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fegui.arrays import Floats

Corners = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Shape:
    """Faces run anticlockwise seen from outside, and so do the edges of a flat cell."""

    name: str
    corners: tuple[tuple[float, ...], ...]
    edges: tuple[Corners, ...] = ()
    faces: tuple[Corners, ...] = ()

    @property
    def dim(self) -> int:
        return len(self.corners[0])

    @property
    def is_simplex(self) -> bool:
        return len(self.corners) == self.dim + 1

    @cached_property
    def centre(self) -> Floats:
        return np.mean(self.corners, axis=0)

    def sides(self, dim: int) -> tuple[Corners, ...]:
        """The corners of each of its parts of a dimension; its own dimension gives the cell itself."""
        everything = tuple(range(len(self.corners)))
        if dim == self.dim:
            return (everything,)
        return (tuple((corner,) for corner in everything), self.edges, self.faces)[dim]

    @cached_property
    def half_spaces(self) -> tuple[Floats, Floats]:
        """Unit normals and offsets: a point p is inside where `normals @ p <= offsets`."""
        corners = np.array(self.corners, float)
        normals = []
        for facet in self.sides(self.dim - 1):
            normal = np.linalg.svd(corners[list(facet)] - corners[facet[0]])[2][-1]
            normals.append(normal * np.sign(normal @ (corners[facet[0]] - self.centre)))
        return np.array(normals), (np.array(normals) @ corners.T).max(axis=1)

    def clamp(self, points: Floats) -> Floats:
        """Move points that lie outside onto the boundary."""
        normals, offsets = self.half_spaces
        for normal, offset in [*zip(normals, offsets, strict=True)] * 3:
            points = points - np.maximum(points @ normal - offset, 0)[:, None] * normal
        return points

    def lattice(self, divisions: int) -> Floats:
        """Evenly spaced points that cover the cell, its boundary included."""
        axes = np.linspace(np.min(self.corners, axis=0), np.max(self.corners, axis=0), divisions + 1).T
        grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, self.dim)
        normals, offsets = self.half_spaces
        return grid[(grid @ normals.T <= offsets + 1e-12).all(axis=1)]


VERTEX = Shape("vertex", ((),))
LINE = Shape("line", ((0,), (1,)), ((0, 1),))
TRIANGLE = Shape("triangle", ((0, 0), (1, 0), (0, 1)), ((0, 1), (1, 2), (2, 0)))
QUAD = Shape("quadrilateral", ((0, 0), (1, 0), (1, 1), (0, 1)), ((0, 1), (1, 2), (2, 3), (3, 0)))
TETRAHEDRON = Shape(
    "tetrahedron",
    ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)),
    ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)),
    ((0, 1, 3), (1, 2, 3), (2, 0, 3), (0, 2, 1)),
)
WEDGE = Shape(
    "wedge",
    ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)),
    ((0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5)),
    ((0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5), (0, 2, 1), (3, 4, 5)),
)
HEXAHEDRON = Shape(
    "hexahedron",
    ((0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)),
    ((0, 1), (1, 2), (2, 3), (3, 0), (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7)),
    ((0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7)),
)
PYRAMID = Shape(
    "pyramid",
    ((-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0), (0, 0, 1)),
    ((0, 1), (1, 2), (2, 3), (3, 0), (0, 4), (1, 4), (2, 4), (3, 4)),
    ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)),
)
