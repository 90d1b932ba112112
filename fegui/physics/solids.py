"""Plane, axisymmetric and solid cells as a family, for the studies of vibration and buckling."""

from collections.abc import Iterator, Mapping

import numpy as np

from fegui.arrays import Floats, Sparse, join
from fegui.fem.assembly import ElementMatrices
from fegui.fem.mapping import Samples
from fegui.physics import elasticity
from fegui.physics.domain import Domain
from fegui.physics.family import Deformation, Recovered, Sampled, energy_of, lumped_from


class Solids:
    field_names: tuple[str, ...] = ("stress",)

    def __init__(self, domain: Domain) -> None:
        self._domain, self._dim = domain, domain.mesh.dim

    def stiffness(self) -> Sparse:
        parts = ((samples.block.nodes, elasticity.stiffness(samples, moduli)) for samples, moduli in self._chunks())
        return self._domain.pattern.assemble(parts, self._dim)

    def mass(self, lumped: bool) -> Sparse:
        def parts() -> Iterator[ElementMatrices]:
            for samples, _ in self._chunks():
                scalar = samples.shape_products(self._domain.densities[samples.block.cell, None])
                yield (
                    samples.block.nodes,
                    (lumped_from(scalar) if lumped else scalar)[..., None, None] * np.eye(self._dim),
                )

        matrix = self._domain.pattern.assemble(parts(), self._dim)
        matrix.eliminate_zeros()
        return matrix

    def geometric_stiffness(self, fields: Mapping[str, Floats]) -> Sparse:
        def parts() -> Iterator[ElementMatrices]:
            for samples, _ in self._chunks():
                stress = samples.shape @ fields["stress"][self._domain.zones.renumber(samples.block).nodes]
                pulled = elasticity.traction(stress[:, :, None], samples.gradients.mT)
                scalar = np.einsum("epia,epbi,ep->eab", samples.gradients, pulled, samples.weights, optimize=True)
                matrices = scalar[..., None, None] * np.eye(self._dim)
                if samples.axisymmetric:
                    matrices[..., 0, 0] += samples.shape_products(stress[..., 2] / samples.positions[..., 0] ** 2)
                yield samples.block.nodes, matrices

        return self._domain.pattern.assemble(parts(), self._dim)

    def recover(self, deformation: Deformation) -> Recovered:
        displacement = deformation.unknowns.reshape(-1, self._dim)
        return self._smoothed(
            [
                Sampled(
                    s.block, elasticity.strain(s, displacement) @ moduli, s.shape, s.weights, np.linalg.pinv(moduli)
                )
                for s, moduli in self._chunks()
            ]
        )

    def _smoothed(self, raw: list[Sampled]) -> Recovered:
        zones = self._domain.zones
        smooth = zones.recover((part.block, part.values) for part in raw)
        energies = [energy_of(part.values, part.compliance, part.weights) for part in raw]
        errors = [part.error(smooth[zones.renumber(part.block).nodes]) for part in raw]
        cells = join([part.block.cell for part in raw])
        return Recovered(np.arange(len(smooth)), {"stress": smooth}, cells, *map(np.concatenate, (energies, errors)))

    def _chunks(self) -> Iterator[tuple[Samples, Floats]]:
        for section, material, cells in self._domain.chunks():
            yield self._domain.body.sample(cells), elasticity.hooke(section, material, self._dim)
