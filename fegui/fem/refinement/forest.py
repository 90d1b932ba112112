"""A mesh with all its refinements.

Triangles and tetrahedra are bisected across their longest edge, which keeps the mesh conforming and the angles from
closing up. Other cells are subdivided, and differ from their neighbours by one level at most, with hanging nodes.
"""

from collections.abc import Sequence

import numpy as np

from fegui.arrays import Floats, Ints, Mask, join
from fegui.errors import InputError
from fegui.fem.mesh import Mesh
from fegui.fem.refinement.patterns import Keys, NodeTable, key_of, places_in
from fegui.fem.refinement.tree import Tree
from fegui.fem.shapes import PYRAMID, TETRAHEDRON

Choice = tuple[Mask, ...]
"""For each tree, which cells are split. Its cells are the leaves of the trees, in order."""


class Forest:
    def __init__(self, base: Mesh) -> None:
        shapes = {block.element.shape for block in base.cells}
        self.bisects = all(shape.is_simplex for shape in shapes)
        if not self.bisects and shapes & {TETRAHEDRON, PYRAMID}:
            raise InputError("A mesh with pyramids, or with tetrahedra among other cells, cannot be refined.")
        self.base, self.table = base, NodeTable(base.points)
        self.trees = [Tree(block, self.table, self.bisects) for block in base.cells]
        self.unrefined: Choice = tuple(np.zeros(0, bool) for _ in self.trees)

    @property
    def steps_per_level(self) -> int:
        """How many splits halve a cell's size."""
        return self.base.dim if self.bisects else 1

    def depths(self, choice: Choice) -> Ints:
        """How often each cell's root has been split."""
        return join([tree.level[tree.leaves(split)] for tree, split in zip(self.trees, choice, strict=True)])

    def changed(self, choice: Choice, steps: Ints, at_least: Choice | None = None) -> Choice:
        """Split each cell so many more times, or fewer if negative. Siblings merge only if all of them would."""
        leaves = [tree.leaves(split) for tree, split in zip(self.trees, choice, strict=True)]
        own = np.split(steps, np.cumsum([len(cells) for cells in leaves])[:-1])
        wanted = [
            _to_depths(tree, cells, tree.level[cells] + more)
            for tree, cells, more in zip(self.trees, leaves, own, strict=True)
        ]
        floors = at_least or self.unrefined
        return self._closed(
            [split | tree.padded(floor) for tree, split, floor in zip(self.trees, wanted, floors, strict=True)]
        )

    def cuts(self, choice: Sequence[Mask]) -> Keys:
        return np.unique(np.concatenate([t.cuts(np.flatnonzero(s)) for t, s in zip(self.trees, choice, strict=True)]))

    def carry(self, old: Choice, new: Choice, nodes: Ints, values: Floats) -> Floats:
        """Interpolate values on the old choice's nodes to those of the new one. The result covers the whole table."""
        carried = np.full(len(self.table.points), np.nan)
        carried[nodes] = values
        for tree, before, after in zip(self.trees, old, new, strict=True):
            newly = np.flatnonzero(tree.padded(after) & ~tree.padded(before))
            for level in np.unique(tree.level[newly]):
                for pattern, cells in tree.by_pattern(newly[tree.level[newly] == level]):
                    found = np.einsum("cnp,ep->ecn", pattern.weights, carried[tree.nodes[cells]])
                    targets = tree.nodes[tree.children(cells)]
                    carried[targets] = np.where(np.isnan(carried[targets]), found, carried[targets])
        return carried

    def common_cells(self, first: Choice, second: Choice) -> tuple[Ints, Ints]:
        """For the cells of two choices, labels of the smallest cells that both are refinements of."""
        labels: tuple[list[Ints], list[Ints]] = [], []
        start = 0
        for tree, *splits in zip(self.trees, first, second, strict=True):
            in_both = np.append(tree.padded(splits[0]) & tree.padded(splits[1]), True)
            for found, split in zip(labels, splits, strict=True):
                cells = tree.leaves(split)
                while (climbs := ~in_both[tree.parent[cells]]).any():
                    cells = np.where(climbs, tree.parent[cells], cells)
                found.append(start + cells)
            start += len(tree)
        return join(labels[0]), join(labels[1])

    def _closed(self, splits: list[Mask]) -> Choice:
        """Split further cells until all fit together."""
        cuts = self.cuts(splits)
        while True:
            forced = [
                self._forced(tree, tree.leaves(split), cuts) for tree, split in zip(self.trees, splits, strict=True)
            ]
            if not sum(map(len, forced)):
                return tuple(splits)
            for index, (tree, cells) in enumerate(zip(self.trees, forced, strict=True)):
                tree.children(cells)
                splits[index] = tree.padded(splits[index])
                splits[index][cells] = True
                cuts = np.union1d(cuts, tree.cuts(cells))

    def _forced(self, tree: Tree, leaves: Ints, cuts: Keys) -> Ints:
        leaves = leaves[(places_in(cuts, tree.edges[leaves]) >= 0).any(axis=1)]
        if self.bisects:
            return leaves
        ends, middles = tree.nodes[leaves][:, tree.element.shape.edges], self.table.find(tree.edges[leaves])
        halves = key_of(np.stack([ends, np.repeat(middles[..., None], 2, axis=-1)], axis=-1))
        return leaves[(places_in(cuts, halves) >= 0).any(axis=(1, 2))]


def _to_depths(tree: Tree, leaves: Ints, depths: Ints) -> Mask:
    wanted = np.zeros(len(tree), np.int64)
    wanted[leaves] = depths
    for level in range(int(tree.level[leaves].max()), 0, -1):
        cells = np.flatnonzero(tree.level == level)
        np.maximum.at(wanted, tree.parent[cells], wanted[cells])
    while (leaves := leaves[tree.level[leaves] < wanted[leaves]]).size:
        children = tree.children(leaves)
        wanted = tree.padded(wanted)
        wanted[children] = wanted[leaves, None]
        leaves = children.ravel()
    return tree.level < wanted
