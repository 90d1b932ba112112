"""From the reference cell to space: Jacobians, gradients, normals and integration weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fegui.arrays import Floats, sum_by, unit_vectors
from fegui.fem.mesh import Block, Blocks, Mesh
from fegui.fem.quadrature import Rule


@dataclass(frozen=True, eq=False)
class Mapping:
    """A block of elements seen at the same reference points. Arrays are indexed (element, point, ...)."""

    coordinates: Floats
    block: Block
    reference: Floats

    @cached_property
    def shape(self) -> Floats:
        """Shape functions: (point, node)."""
        return self.block.element.values(self.reference)

    @cached_property
    def positions(self) -> Floats:
        return self.interpolate(self.coordinates)

    @cached_property
    def tangents(self) -> Floats:
        """The position's derivative along each reference axis: (element, point, reference axis, space axis)."""
        nodes = self.coordinates[self.block.nodes]
        slopes = self._slopes.reshape(-1, nodes.shape[1])
        # Relative to the first node, so that a small cell far from the origin keeps its digits.
        tangents = slopes @ (nodes - nodes[:, :1])
        return tangents.reshape(len(nodes), len(self.reference), self.block.element.dim, nodes.shape[2])

    @cached_property
    def jacobians(self) -> Floats:
        """How much length, area or volume is stretched. It has a sign only for cells that fill the space."""
        dim, space = self.tangents.shape[2:]
        if dim == space:
            return (self.tangents[..., 0, :] * self._cofactor(0)).sum(axis=-1)
        if dim == 0:
            return np.ones(self.tangents.shape[:2])
        return np.linalg.norm(self.tangents[..., 0, :] if dim == 1 else self._area_vectors, axis=-1)

    @cached_property
    def gradients(self) -> Floats:
        """Shape function gradients in space: (element, point, space axis, node)."""
        cofactors = np.stack([self._cofactor(axis) for axis in range(self.block.element.dim)], axis=-1)
        return cofactors / self.jacobians[..., None, None] @ self._slopes

    @cached_property
    def normals(self) -> Floats:
        """Unit normals of facets, pointing out of the cells that they were taken from."""
        return unit_vectors(self._area_vectors)

    def interpolate(self, nodal: Floats) -> Floats:
        values = nodal[self.block.nodes]
        return values @ self.shape.T if nodal.ndim == 1 else self.shape @ values

    @cached_property
    def _slopes(self) -> Floats:
        return np.ascontiguousarray(self.block.element.gradients(self.reference).transpose(0, 2, 1))

    @cached_property
    def _area_vectors(self) -> Floats:
        first = self.tangents[..., 0, :]
        return first[..., ::-1] * [1, -1] if first.shape[-1] == 2 else np.cross(first, self.tangents[..., 1, :])

    def _cofactor(self, axis: int) -> Floats:
        if self.block.element.dim == 2:
            return self.tangents[..., 1 - axis, ::-1] * ([1, -1] if axis == 0 else [-1, 1])
        return np.cross(self.tangents[..., (axis + 1) % 3, :], self.tangents[..., (axis + 2) % 3, :])


def measures(coordinates: Floats, block: Block) -> Floats:
    """Each element's length, area or volume."""
    points, weights = block.element.rule
    return np.concatenate([Mapping(coordinates, chunk, points).jacobians @ weights for chunk in block.chunks()])


def centres(coordinates: Floats, block: Block) -> Floats:
    return Mapping(coordinates, block, block.element.shape.centre[None]).positions[:, 0]


@dataclass(frozen=True, eq=False)
class Samples(Mapping):
    """A mapping at quadrature points, with the weights that integrate over the real body."""

    rule: Rule
    depth: Floats
    axisymmetric: bool

    @cached_property
    def weights(self) -> Floats:
        across = 2 * np.pi * self.positions[..., 0] if self.axisymmetric else self.depth[:, None]
        return self.jacobians * self.rule.weights * across

    def against_shape(self, density: Floats) -> Floats:
        """∫ N·density for each element and node. `density` is (element, point, component)."""
        return self.shape.T @ (self.weights[..., None] * density)

    def shape_products(self, density: Floats) -> Floats:
        """∫ density·Nₐ·N_b: (element, node, node)."""
        return (self.shape.T * (self.weights * density)[:, None, :]) @ self.shape


@dataclass(frozen=True, eq=False)
class Continuum:
    """A mesh as a real body: plane cells have a thickness, and axisymmetric ones go round the full circle."""

    mesh: Mesh
    thickness: Floats
    axisymmetric: bool = False

    def sample(self, block: Block, rule: Rule | None = None) -> Samples:
        rule = rule or block.element.rule
        return Samples(self.mesh.points, block, rule.points, rule, self.thickness[block.cell], self.axisymmetric)

    def spread(self, blocks: Blocks) -> list[tuple[Samples, Floats]]:
        """Samples of a region, with the density that spreads a total of 1 evenly over it. Points share alike."""
        body = self
        on_axis = self.axisymmetric and all(
            np.abs(self.mesh.points[block.nodes, 0]).max() <= 1e-9 * self.mesh.size for block in blocks
        )
        if on_axis or blocks[0].element.dim == 0:
            body = Continuum(self.mesh, np.ones_like(self.thickness))
        samples = [body.sample(block) for block in blocks]
        total = sum(part.weights.sum() for part in samples)
        return [(part, np.full(part.weights.shape, 1 / total)) for part in samples]

    def cell_volumes(self) -> Floats:
        chunks = [chunk for block in self.mesh.cells for chunk in block.chunks()]
        volumes = np.concatenate([self.sample(chunk).weights.sum(axis=1) for chunk in chunks])
        return sum_by(np.concatenate([chunk.cell for chunk in chunks]), volumes, self.mesh.cell_count)
