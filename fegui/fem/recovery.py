"""Gradient fields carried from quadrature points to the nodes, for each zone of material apart."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from fegui.arrays import Floats, Ints, join, sum_by
from fegui.fem.elements import Element
from fegui.fem.mesh import Block, Mesh


@dataclass(frozen=True, eq=False)
class Zones:
    """The mesh cut apart between zones, so that a node on an interface holds one value for each side."""

    mesh: Mesh
    of_cell: Ints

    @cached_property
    def origin(self) -> Ints:
        """The mesh's node that each of the cut mesh's nodes is a copy of."""
        return self._keys % len(self.mesh.points)

    @cached_property
    def cut(self) -> Mesh:
        cells = tuple(map(self.renumber, self.mesh.cells))
        return Mesh(self.mesh.points[self.origin], cells, self.mesh.entities, thin_blocks=self.mesh.thin_blocks)

    def renumber(self, block: Block) -> Block:
        """A block of the mesh, in the cut mesh's node numbers."""
        return replace(block, nodes=self._numbers[self._key_of(block)])

    def joined(self, values: Floats) -> Floats:
        """A continuous field on the cut mesh, back on the mesh's own nodes."""
        nodal = np.empty((len(self.mesh.points), *values.shape[1:]))
        nodal[self.origin] = values
        return nodal

    def recover(self, sampled: Iterable[tuple[Block, Floats]]) -> Floats:
        """Extrapolate each cell's (cell, quadrature point, component) values to its nodes, and average there."""
        parts = [(self.renumber(block).nodes, extrapolation(block.element) @ values) for block, values in sampled]
        nodes = join([nodes for nodes, _ in parts])
        values = np.concatenate([values.reshape(-1, values.shape[-1]) for _, values in parts])
        uses = np.bincount(nodes, minlength=len(self.origin))
        return sum_by(nodes, values, len(self.origin)) / np.maximum(uses, 1)[:, None]

    def _key_of(self, block: Block) -> Ints:
        return block.nodes + len(self.mesh.points) * self.of_cell[block.cell, None]

    @cached_property
    def _keys(self) -> Ints:
        return np.flatnonzero(np.bincount(join([self._key_of(block) for block in self.mesh.cells])))

    @cached_property
    def _numbers(self) -> Ints:
        numbers = np.zeros(self._keys[-1] + 1, np.int64)
        numbers[self._keys] = np.arange(len(self._keys))
        return numbers


@cache
def extrapolation(element: Element) -> Floats:
    """The least-squares fit of a (multi)linear field, or of a constant where the gradient is one."""
    points, weights = element.rule
    if element.order == 1 and element.shape.is_simplex:
        return np.tile(weights / weights.sum(), (len(element.nodes), 1))
    linear = element.of_order(1)
    basis = linear.values(points)
    return linear.values(element.nodes) @ np.linalg.solve((basis.T * weights) @ basis, basis.T * weights)
