"""The pairs of shell cells that share an edge, and the angles at which they meet."""

from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Ints, Mask, join, row_labels, unit_vectors
from fegui.fem.mesh import Blocks


@dataclass(frozen=True, eq=False)
class Hinges:
    """`first` and `second` are places among all the shells. `crowd` counts the cells at the edge. The `cosine` of the
    opening is −1 where the two continue each other, and 1 where they overlap. Their normals may `disagree`."""

    first: Ints
    second: Ints
    crowd: Ints
    cosine: Floats
    disagree: Mask


def hinges_of(points: Floats, shells: Blocks) -> Hinges:
    starts = join([block.corners for block in shells])
    ends = join([np.roll(block.corners, -1, axis=1) for block in shells])
    sides = join([np.full(len(block), block.element.corner_count) for block in shells])
    cell = np.repeat(np.arange(len(sides)), sides)
    centres = np.concatenate([points[block.corners].mean(axis=1) for block in shells])
    along, inward = unit_vectors(points[ends] - points[starts]), centres[cell] - points[starts]
    inward = unit_vectors(inward - (inward * along).sum(axis=1, keepdims=True) * along)
    edge = row_labels(np.sort(np.column_stack([starts, ends]), axis=1))
    order, crowd = np.argsort(edge, kind="stable"), np.bincount(edge)
    pairs = [(order[:-step], order[step:]) for step in range(1, crowd.max())]
    here, there = (join([pair[side][edge[pair[0]] == edge[pair[1]]] for pair in pairs]) for side in (0, 1))
    cosine = (inward[here] * inward[there]).sum(axis=1)
    return Hinges(cell[here], cell[there], crowd[edge[here]], cosine, starts[here] == starts[there])
