"""Element matrices summed into sparse global ones. Unknowns are numbered node by node."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import bsr_array, csr_array

from fegui.arrays import Floats, Ints, Sparse, join
from fegui.fem.mesh import Blocks

ElementMatrices = tuple[Ints, Floats]
"""Each element's nodes, and its matrix: (element, node, node), then (component, component) for a vector field."""


class Pattern:
    """The pairs of nodes that share a cell, numbered row by row. It serves for the cells' sides too."""

    def __init__(self, cells: Blocks, node_count: int) -> None:
        nodes = join([block.nodes for block in cells]).astype(np.int32)
        ends = np.cumsum(join([np.zeros(1, int), *(np.full(len(b), b.nodes.shape[1]) for b in cells)]), dtype=np.int32)
        incidence = csr_array((np.ones(len(nodes), bool), nodes, ends), (len(ends) - 1, node_count))
        # The pairs are symmetric, and changing from columns to rows is the fastest way to sort them.
        pairs = (incidence.T @ incidence).tocsr()
        pairs.sort_indices()
        self._slots = csr_array((np.arange(pairs.nnz), pairs.indices, pairs.indptr), pairs.shape)

    def assemble(self, parts: Iterable[ElementMatrices], components: int = 1) -> Sparse:
        """Each part is added as it comes, so a generator keeps all but one out of memory."""
        slots, within = self._slots, np.arange(components**2)
        entries = np.zeros(slots.nnz * components**2)
        for nodes, matrices in parts:
            width = nodes.shape[1]
            slot = slots[np.repeat(nodes, width), np.tile(nodes, width).ravel()]
            np.add.at(entries, (slot[:, None] * components**2 + within).ravel(), matrices.ravel())
        blocks = entries.reshape(-1, components, components)
        return bsr_array((blocks, slots.indices, slots.indptr), (slots.shape[0] * components,) * 2).tocsr()
