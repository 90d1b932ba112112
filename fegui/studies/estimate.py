"""The error in the energy norm, estimated as the distance of the raw stress or flux from a smoothed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats, join, sum_by
from fegui.fem import smoothing
from fegui.fem.mesh import Block
from fegui.fem.recovery import Zones
from fegui.physics.domain import Domain
from fegui.physics.family import Recovered


class Raw(NamedTuple):
    """Stress or flux at the quadrature points of some cells. `compliance` takes it to strain or gradient: one matrix
    for all, or a diagonal at each point."""

    cells: Block
    values: Floats
    weights: Floats
    compliance: Floats

    def energies(self, values: Floats) -> Floats:
        """∫ σ·C⁻¹·σ over each cell."""
        strain = values @ self.compliance if self.compliance.ndim == 2 else values * self.compliance
        return np.einsum("cpk,cpk,cp->c", values, strain, self.weights)


@dataclass(frozen=True, eq=False)
class Estimate:
    """`errors` are each cell's ‖e‖² over ‖e‖² + ‖u‖² of the whole. `energy` is ‖u‖²."""

    errors: Floats
    energy: float

    @property
    def relative(self) -> float:
        return float(np.sqrt(self.errors.sum()))

    def field(self, zones: Zones, volumes: Floats) -> Floats:
        """The local error relative to the mean stress or flux. Its root mean square is the estimate."""
        cells = zones.cut.cells
        nodes, owners = join([b.nodes for b in cells]), join([np.repeat(b.cell, b.nodes.shape[1]) for b in cells])
        error, volume = (sum_by(nodes, values[owners], len(zones.origin)) for values in (self.errors, volumes))
        return np.sqrt(error / volume * volumes.sum())[:, None]


def estimate_error(domain: Domain, raw: Sequence[Raw], method: str, least_energy: float) -> Estimate:
    """The error is relative to `least_energy` if the field has less."""
    zones, sampled = domain.zones, [(part.cells, part.values) for part in raw]
    smooth = (
        smoothing.fitted_over_patches(zones, sampled)
        if method == "patch"
        else smoothing.projected(domain.body, zones, sampled)
    )
    errors, energy = np.zeros(domain.mesh.cell_count), 0.0
    for part in raw:
        element = part.cells.element
        errors[part.cells.cell] = part.energies(
            element.values(element.rule.points) @ smooth[zones.renumber(part.cells).nodes] - part.values
        )
        energy += float(part.energies(part.values).sum())
    return Estimate(np.maximum(errors, 0) / (errors.sum() + max(energy, least_energy) or 1), energy)


def estimate_of(recovered: Recovered, least_energy: float = 0.0) -> Estimate:
    """From the errors that a structure's families found by averaging at the nodes."""
    energy = float(recovered.energies.sum())
    return Estimate(np.maximum(recovered.errors, 0) / (recovered.errors.sum() + max(energy, least_energy) or 1), energy)
