"""Few labels for many groups of cells, such that groups that touch differ."""

import numpy as np
from scipy.sparse import coo_array

from fegui.arrays import Ints, join
from fegui.fem.mesh import Mesh


def colours(mesh: Mesh, group_of_cell: Ints) -> Ints:
    """For each cell."""
    nodes = join([block.nodes for block in mesh.cells])
    groups = join([np.repeat(group_of_cell[block.cell], block.nodes.shape[1]) for block in mesh.cells])
    incidence = coo_array((np.ones(len(nodes), bool), (groups, nodes))).tocsr()
    touching = (incidence @ incidence.T).tocsr()
    found = np.full(touching.shape[0], -1)
    for group, neighbours in enumerate(np.split(touching.indices, touching.indptr[1:-1])):
        found[group] = min(set(range(len(neighbours) + 1)).difference(found[neighbours].tolist()))
    return found[group_of_cell]
