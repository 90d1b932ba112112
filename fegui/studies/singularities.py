"""Recognising singular points by what refinement does there: the stress or flux keeps growing."""

import numpy as np

from fegui.arrays import Floats
from fegui.errors import Problem, Where
from fegui.fem.mapping import measures
from fegui.fem.mesh import Mesh
from fegui.model.probes import READINGS
from fegui.physics.domain import Domain
from fegui.results.result import Result

GROWTH = 0.1
"""The least exponent in value ∝ size^−exponent. A right-angled notch has 0.33 to 0.46, and a crack 0.5."""
NOTABLE = 0.15
"""Of the highest value: lower peaks are not mentioned."""


class Watch:
    """Singular points and edges pass through nodes of the first mesh, which keep their numbers in all later ones."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        base = domain.mesh.base or domain.mesh
        self._points = base.points
        # Geometry is smooth between its edges. On an imported mesh a condition may begin at any node.
        self._suspects = base.node_mask(b for b in base.blocks if base.imported or b.element.dim <= base.dim - 2)
        self._sizes: list[Floats] = []
        self._values: list[Floats] = []
        self._noun = ""

    def note(self, result: Result) -> None:
        self._noun, reading = ("stress", "von_mises") if result.physics == "solid" else ("heat flux", "heat_flux")
        values = np.zeros(len(result.body.mesh.points))
        np.maximum.at(values, result.zones.origin, result.nodal(READINGS[reading]))
        self._values.append(np.log(np.maximum(values[: len(self._points)], 1e-300)))
        self._sizes.append(_log_sizes(result.body.mesh)[: len(self._points)])

    @property
    def count(self) -> int:
        return len(self._singular())

    def warnings(self, where: Where) -> list[Problem]:
        nodes = self._singular()
        if not len(nodes):
            return []
        nodes = nodes[np.argsort(-self._values[-1][nodes])]
        others = f" and at {len(nodes) - 1} more marked point{'s' * (len(nodes) > 2)}" if len(nodes) > 1 else ""
        message = (
            f"The {self._noun} is singular at {self._domain.describe_point(self._points[nodes[0]])}{others}: its peak "
            "there grows with every refinement and does not converge. Read it some way off, or round the corner and "
            "spread the load or support."
        )
        return [Problem(message, where, warning=True, points=tuple(map(tuple, self._points[nodes[:100]].tolist())))]

    def _singular(self) -> np.ndarray:
        """The value grew over the last two stretches of refinement, and in the later one nearly as fast."""
        sizes, values, nodes = np.array(self._sizes), np.array(self._values), np.arange(len(self._points))
        span = np.clip((sizes[0] - sizes[-1]) / 3, 0.6, 1.0)
        stops = [np.full(len(nodes), len(sizes) - 1)]
        known = self._suspects & (values[-1] > values[-1].max() + np.log(NOTABLE))
        for _ in range(2):
            coarser = sizes >= sizes[stops[-1], nodes] + span
            known &= coarser.any(axis=0)
            stops.append(len(sizes) - 1 - coarser[::-1].argmax(axis=0))
        with np.errstate(all="ignore"):
            late, early = np.diff(values[stops, nodes], axis=0) / -np.diff(sizes[stops, nodes], axis=0)
        return np.flatnonzero(known & (late > GROWTH) & (early > GROWTH) & (late > 0.6 * early))


def _log_sizes(mesh: Mesh) -> Floats:
    """The mean size of the cells at each node."""
    total, count = np.zeros(len(mesh.points)), np.zeros(len(mesh.points))
    for block in mesh.cells:
        np.add.at(total, block.nodes, np.log(measures(mesh.points, block))[:, None] / mesh.dim)
        np.add.at(count, block.nodes, 1)
    return total / count
