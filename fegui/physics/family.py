"""What every family of elements (solids, members, shells) gives the structure that it is part of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from fegui.arrays import Floats, Ints, Sparse
from fegui.fem.mesh import Block
from fegui.physics.loads import Load

Warming = Callable[[Floats], Floats]
"""The rise in temperature at some points."""


@dataclass(frozen=True, eq=False)
class Deformation:
    """The unknowns, real or complex, with what members need to find their forces between the nodes."""

    unknowns: Floats
    acceleration: Floats | None = None
    loads: tuple[Load, ...] = ()
    warming: Warming | None = None
    factor: float = 1.0
    """On the warming that a structure with large displacements was made with."""
    is_rate: bool = False
    """Whether the unknowns are velocities or accelerations."""


class Internal(NamedTuple):
    """The strain energy, its derivative by the unknowns, and the derivative of that."""

    energy: float
    forces: Floats
    tangent: Sparse


class Recovered(NamedTuple):
    """`fields` are on the cut mesh's `nodes`. Each of the `cells` has its strain energy, and that of its error."""

    nodes: Ints
    fields: Mapping[str, Floats]
    cells: Ints
    energies: Floats
    errors: Floats


class Sampled(NamedTuple):
    """Stresses at the quadrature points of some cells. `compliance` takes the first of them to strains."""

    block: Block
    values: Floats
    shape: Floats
    weights: Floats
    compliance: Floats

    def error(self, smooth: Floats) -> Floats:
        """The energy of their distance from (cell, node, component) values."""
        return energy_of(
            (self.shape @ smooth - self.values)[..., : len(self.compliance)], self.compliance, self.weights
        )


class Family(Protocol):
    field_names: tuple[str, ...]

    def stiffness(self) -> Sparse: ...

    def mass(self, lumped: bool) -> Sparse: ...

    def geometric_stiffness(self, fields: Mapping[str, Floats]) -> Sparse:
        """Of the stresses in a static result's fields."""

    def recover(self, deformation: Deformation) -> Recovered: ...


def lumped_from(consistent: Floats) -> Floats:
    """The diagonal of each element's (node, node) matrix, scaled to keep its mass. Row sums could be negative."""
    diagonal = np.einsum("eaa->ea", consistent)
    scale = consistent.sum(axis=(1, 2)) / np.maximum(diagonal.sum(axis=1), np.finfo(float).tiny)
    return (diagonal * scale[:, None])[..., None] * np.eye(diagonal.shape[1])


def energy_of(values: Floats, compliance: Floats, weights: Floats) -> Floats:
    """½·∫ σ·C⁻¹·σ over each cell; for complex values, the sum for both parts."""
    return np.einsum("cpk,cpk,cp->c", values.conj(), values @ compliance, weights).real / 2
