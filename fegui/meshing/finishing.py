"""Making raw cells fit for use: turned the right way, valid where curved, and tied to their faces and edges."""

from dataclasses import replace

import numpy as np

from fegui.arrays import Floats, join
from fegui.fem.mapping import measures
from fegui.fem.mesh import Blocks
from fegui.fem.quality import inverted


def turned_outward(points: Floats, cells: Blocks) -> tuple[Blocks, int]:
    """Renumber the cells that are listed inside out, and count them."""
    turned, count = [], 0
    for block in cells:
        corners = replace(block, element=block.element.of_order(1), nodes=block.corners)
        backwards = measures(points, corners) < 0
        count += int(backwards.sum())
        turned.append(
            replace(block, nodes=np.where(backwards[:, None], block.nodes[:, block.element.mirrored], block.nodes))
        )
    return tuple(turned), count


def untangled(points: Floats, cells: Blocks) -> tuple[Floats, int]:
    """Curving can fold a thin cell over. Move such cells' inner nodes towards their straight places, and count them."""
    points = points.copy()
    relaxed = []
    suspects = [block for block in cells if block.element.order > 1]
    for attempt in range(20):
        folded = [block[inverted(points, block)] for block in suspects if len(block)]
        if not sum(map(len, folded)):
            break
        for block in folded:
            straight = block.element.of_order(1).values(block.element.nodes) @ points[block.corners]
            points[block.nodes] += (0.35 if attempt < 8 else 1.0) * (straight - points[block.nodes])
            relaxed.append(block.cell)
        moved = np.zeros(len(points), bool)
        moved[join([block.nodes for block in folded])] = True
        suspects = [block[moved[block.nodes].any(axis=1)] for block in cells]
    return points, len(np.unique(join(relaxed)))
