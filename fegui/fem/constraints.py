"""Prescribed values, along any direction, in the one form u = T·q + g."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array

from fegui.arrays import Floats, Ints, Sparse, join, sum_by
from fegui.fem.mapping import measures
from fegui.fem.mesh import Block, Mesh

_INDEPENDENT = 1e-9


@dataclass(frozen=True, eq=False)
class Hold:
    """direction·u = value at every node of a block. Arrays are indexed (element, node, ...).

    `doubt` is how far, in radians, directions taken from a faceted surface may be from the true ones.
    """

    block: Block
    directions: Floats
    values: Floats
    doubt: float = 0.0

    @classmethod
    def along(cls, block: Block, direction: Floats, values: Floats | float = 0.0) -> "Hold":
        shape = block.nodes.shape
        return cls(block, np.broadcast_to(direction, (*shape, len(direction))), np.broadcast_to(values, shape))


class Constraints:
    """All holds together. Where several disagree at a node, g is their mean and `misfits` tells."""

    def __init__(self, mesh: Mesh, components: int, holds: Sequence[Hold]) -> None:
        self.holds = tuple(holds)
        self._mesh = mesh
        self._nodes, self._slot = np.unique(join([hold.block.nodes for hold in holds]), return_inverse=True)
        self._directions = np.concatenate(
            [np.zeros((0, components)), *(hold.directions.reshape(-1, components) for hold in holds)]
        )
        self._values = np.concatenate([np.zeros(0), *(hold.values.ravel() for hold in holds)])
        strength, axes = np.linalg.eigh(self._gram(np.ones(len(self._slot))))
        self._free = strength <= _INDEPENDENT * strength[:, -1:]
        self._axes = axes
        self.offset = np.zeros((len(mesh.points), components))
        wanted = sum_by(self._slot, self._directions * self._values[:, None], len(self._nodes))
        self.offset[self._nodes] = self._solve_at_nodes(np.ones(len(self._slot)), wanted)
        self.basis = self._free_basis()

    def reduce(self, matrix: Sparse) -> Sparse:
        return (self.basis.T.tocsr() @ matrix @ self.basis).tocsr()

    def step(
        self, values: Floats, tangent: Sparse, residual: Floats, solve: Callable[[Sparse, Floats], Floats]
    ) -> Floats:
        """The change of `values` that meets the holds and, by the tangent, cancels the residual where they are free."""
        gap = self.offset.ravel() + self.basis @ (self.basis.T @ values) - values
        return gap + self.basis @ solve(self.reduce(tangent), self.basis.T @ (residual - tangent @ gap))

    def misfits(self) -> list[tuple[int, int, Ints]]:
        """Pairs of holds that ask for different values, with the nodes at which they do."""
        reached = (self._directions * self.offset[self._nodes[self._slot]]).sum(axis=1)
        scale = np.abs(self._values).max(initial=0)
        unmet = [np.unique(slots) for slots in self._by_hold(self._slot, np.abs(reached - self._values) > 1e-7 * scale)]
        troubled = [index for index, slots in enumerate(unmet) if len(slots)]
        return [
            (first, second, self._nodes[shared])
            for first in troubled
            for second in troubled
            if first < second and len(shared := np.intersect1d(unmet[first], unmet[second]))
        ]

    def share_out(self, nodal: Floats) -> list[Floats]:
        """Divide the nodal reactions among the holds: (element, node, component) for each.

        Holds that meet at a node share by the size of their elements there, and a face goes before an edge or point.
        """
        if not self.holds:
            return []
        weights = np.concatenate(
            [np.repeat(self._claims(hold.block), hold.block.nodes.shape[1]) for hold in self.holds]
        )
        multipliers = self._solve_at_nodes(weights, nodal[self._nodes])[self._slot]
        forces = self._directions * (weights * (self._directions * multipliers).sum(axis=1))[:, None]
        return [
            rows.reshape(*hold.block.nodes.shape, -1)
            for hold, rows in zip(self.holds, self._by_hold(forces), strict=True)
        ]

    def _claims(self, block: Block) -> Floats:
        dim = block.element.dim
        # Each dimension outweighs the one below by the ratio of its elements' size to this tiny length.
        return np.abs(measures(self._mesh.points, block)) / (1e-6 * self._mesh.size) ** dim

    def _by_hold(self, rows: np.ndarray, keep: np.ndarray | None = None) -> list[np.ndarray]:
        ends = np.cumsum([hold.block.nodes.size for hold in self.holds])[:-1].astype(int)
        parts = np.split(rows, ends)
        return parts if keep is None else [part[k] for part, k in zip(parts, np.split(keep, ends), strict=True)]

    def _gram(self, weights: Floats) -> Floats:
        outer = self._directions[:, :, None] * self._directions[:, None, :]
        return sum_by(self._slot, weights[:, None, None] * outer, len(self._nodes))

    def _solve_at_nodes(self, weights: Floats, right: Floats) -> Floats:
        """Solve (Σ w·d·dᵀ)·x = right within the held directions of each node."""
        held = ~self._free
        local = self._axes.transpose(0, 2, 1) @ self._gram(weights) @ self._axes
        local = local * (held[:, :, None] & held[:, None, :]) + self._free[:, :, None] * np.eye(held.shape[1])
        return (self._axes @ np.linalg.solve(local, (right[:, None, :] @ self._axes * held[:, None, :]).mT))[..., 0]

    def _free_basis(self) -> Sparse:
        count, components = self.offset.shape
        axes = np.tile(np.eye(components), (count, 1, 1))
        free = np.ones((count, components), bool)
        axes[self._nodes], free[self._nodes] = self._axes, self._free
        node, which = np.nonzero(free)
        entries = axes[node, :, which]
        column, component = np.nonzero(entries)
        rows = (node[column] * components + component).astype(np.int32)
        shape = (count * components, len(node))
        return coo_array((entries[column, component], (rows, column.astype(np.int32))), shape=shape).tocsr()
