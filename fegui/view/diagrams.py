"""Forces and moments plotted across the members that carry them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import vstack

from fegui.arrays import Floats, Ints, Sparse, grouped
from fegui.fem.mesh import Blocks, of_dim
from fegui.model.model import Model
from fegui.model.probes import Reading
from fegui.results.result import Result, component
from fegui.view.flesh import layout_of, walls
from fegui.view.sectioning import Plane
from fegui.view.skins import Sheet, divisions_for

HEIGHT = 0.1
"""Of the largest value, as a fraction of the model's size."""
MOST_LABELLED = 12
"""Members."""
_SIDES = {"moment_z": (1, -1), "moment_y": (2, 1), "shear_y": (1, 1), "shear_z": (2, 1)}
"""The member's axis that a positive value is drawn along, and which way. Moments lie on the side in tension."""


@dataclass(frozen=True, eq=False)
class Diagram:
    """Its first half of points lie on the members, and the second half `heights` away from those `feet`.

    `notable` are the points of the ends and peaks that are worth a label.
    """

    weights: Sparse
    feet: Floats
    heights: Floats
    values: Floats
    triangles: Ints
    rim: Ints
    notable: list[int]


def diagram_of(
    model: Model, result: Result, reading: Reading, cells: Blocks, plane: Plane | None = None
) -> Diagram | None:
    """`cells` are of the result's cut mesh."""
    mesh, layout, members = result.zones.cut, layout_of(model, result.body.mesh), of_dim(cells, 1)
    if plane:
        members = tuple(block[plane.keeps(mesh.points[block.nodes[:, 2]])] for block in members)
    if layout is None or not sum(map(len, members)):
        return None
    sheet = Sheet.of(mesh, members, 1, 2 * divisions_for(members))
    count, signed = len(sheet.points), component(sheet.fine.weights @ result.fields[reading.field], reading)
    if not (largest := np.abs(signed).max()):
        return None
    cell = np.zeros(count, int)
    cell[sheet.pieces] = sheet.fine.cell[:, None]
    axis, sign = _SIDES.get(reading.name, (mesh.dim - 1, 1))
    heights = (sign * HEIGHT * mesh.size / largest * signed)[:, None] * layout.axes[cell, axis]
    values = np.abs(signed) if np.iscomplexobj(signed) else signed
    runs = [np.unique(sheet.pieces[rows]) for _, rows in grouped(sheet.fine.entity)]
    ends = np.array([run[[0, -1]] for run in runs]).ravel()
    notable = _notable(runs, values, sheet.points + heights.real, mesh.size) if len(runs) <= MOST_LABELLED else []
    return Diagram(
        vstack([sheet.fine.weights] * 2, format="csr"),
        np.vstack([sheet.points] * 2),
        np.vstack([0 * heights, heights]),
        np.tile(values, 2),
        walls(sheet.pieces, count),
        np.vstack([sheet.pieces + count, np.column_stack([ends, ends + count])]),
        [row + count for row in notable],
    )


def _notable(runs: list[Ints], values: Floats, tips: Floats, size: float) -> list[int]:
    """Nothing that is nearly zero, and a value that two members share at a joint only once."""
    noise, chosen = 1e-3 * np.abs(values).max(), list[int]()
    for run in runs:
        own = values[run]
        places = [len(run) // 2] if np.ptp(own) < noise else [0, len(run) - 1]
        places += [int(own.argmax())] * bool(own.max() > own[[0, -1]].max() + noise)
        places += [int(own.argmin())] * bool(own.min() < own[[0, -1]].min() - noise)
        for row in run[places].tolist():
            alike = np.abs(values[chosen] - values[row]) < noise / 10
            near = np.linalg.norm(tips[chosen] - tips[row], axis=1) < 0.05 * size
            if abs(values[row]) > noise and not (alike & near).any():
                chosen.append(row)
    return chosen
