"""Element matrices summed into sparse global ones. Unknowns are numbered node by node."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import bsr_array, csc_array, csr_array

from fegui.arrays import Floats, Ints, Sparse

ElementMatrices = tuple[Ints, Floats]
"""Each element's nodes, and its matrix over their unknowns."""


def assemble(parts: Sequence[ElementMatrices], node_count: int, components: int = 1) -> Sparse:
    size = node_count * components
    if not parts:
        return csr_array((size, size))
    # Sorting pairs of nodes, not of unknowns, is nine times less work for a solid.
    pairs = np.concatenate([(nodes[:, :, None] * node_count + nodes[:, None, :]).ravel() for nodes, _ in parts])
    entries = np.concatenate([_by_node_pair(matrices, components) for _, matrices in parts])
    pattern, slot = np.unique(pairs, return_inverse=True)
    gather = csc_array((np.ones(len(slot)), slot, np.arange(len(slot) + 1)), shape=(len(pattern), len(slot)))
    row_starts = np.searchsorted(pattern, np.arange(node_count + 1) * node_count)
    index = np.int32 if len(pattern) * components**2 < 2**31 else np.int64
    blocks = (gather @ entries).reshape(-1, components, components)
    return bsr_array((blocks, (pattern % node_count).astype(index), row_starts.astype(index)), (size, size)).tocsr()


def _by_node_pair(matrices: Floats, components: int) -> Floats:
    nodes = matrices.shape[1] // components
    return (
        matrices.reshape(-1, nodes, components, nodes, components).transpose(0, 1, 3, 2, 4).reshape(-1, components**2)
    )
