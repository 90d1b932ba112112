"""Plane and solid bodies that move far: total Lagrangian, with Hooke's law between Green's strain and its stress."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats, Sparse, sum_by
from fegui.fem.assembly import ElementMatrices
from fegui.fem.mapping import Samples
from fegui.fem.rotations import cross
from fegui.fem.tensors import COLUMNS, ROWS, as_components, as_matrices
from fegui.model.materials import Material
from fegui.model.sections import PlaneStress
from fegui.physics import elasticity
from fegui.physics.domain import Domain
from fegui.physics.family import Deformation, Internal, Recovered, Sampled
from fegui.physics.large.cells import COMPLEX_STEP
from fegui.physics.solids import Solids

FreeStrain = Callable[[Samples, Material], Floats]


class _Chunk(NamedTuple):
    """`rates` are the shape functions' along each axis, or over the radius: (cell, point, along, node)."""

    samples: Samples
    moduli: Floats
    rates: Floats
    free_strain: Floats | float
    thinning: float


class LargeSolids(Solids):
    def __init__(self, domain: Domain, free_strain: FreeStrain | None = None) -> None:
        super().__init__(domain)
        self._free_strain = free_strain
        # Which motion's rate stands at each place of the gradient: (along, of, axis). The hoop strain is uₓ/r.
        self._reads = np.zeros((3, 3, self._dim))
        self._reads[: self._dim, : self._dim] = np.eye(self._dim)
        self._reads[2, 2, 0] += domain.axisymmetric

    def internal(self, unknowns: Floats, factor: float, softness: float = 1.0) -> Internal:
        energy, forces = 0.0, np.zeros((len(unknowns) // self._dim, self._dim))

        def tangents() -> Iterator[ElementMatrices]:
            nonlocal energy, forces
            for chunk in self._kept:
                gradient, strain, stress = self._state(chunk, unknowns, factor)
                weights, rates, (cells, nodes) = chunk.samples.weights, chunk.rates, chunk.samples.block.nodes.shape
                first, second = ROWS[: 2 * self._dim], COLUMNS[: 2 * self._dim]
                pushed = np.einsum("cplj,kji->cpkli", gradient, self._reads)
                half = rates[:, :, :, None, :, None] * pushed[..., None, :]
                b = (half[:, :, first, second] + half[:, :, second, first] * (first != second)[:, None, None]).reshape(
                    cells, -1, nodes * self._dim
                )
                weighted = stress * weights[..., None]
                energy += float((weighted * strain).sum()) / 2
                forces += sum_by(
                    chunk.samples.block.nodes,
                    (weighted.reshape(cells, 1, -1) @ b).reshape(cells, nodes, -1),
                    len(forces),
                )
                stiff = (chunk.moduli * weights[..., None, None]) @ b.reshape(*stress.shape, -1)
                matrices = (
                    (b.mT @ stiff.reshape(b.shape))
                    .reshape(cells, nodes, self._dim, nodes, self._dim)
                    .transpose(0, 1, 3, 2, 4)
                )
                for axis in range(self._dim):
                    own = rates * self._reads[:, :, axis].max(axis=1)[:, None]
                    matrices[..., axis, axis] += (own.mT @ as_matrices(weighted) @ own).sum(axis=1)
                yield chunk.samples.block.nodes, matrices

        tangent = self._domain.pattern.assemble(tangents(), self._dim)
        return Internal(energy, forces.ravel(), tangent)

    def is_inverted(self, unknowns: Floats) -> bool:
        return any((np.linalg.det(self._state(chunk, unknowns, 0)[0]) <= 0).any() for chunk in self._kept)

    def recover(self, deformation: Deformation) -> Recovered:
        """Cauchy's stress, which is the force on the area as it now is."""
        raw, energies = [], []
        for chunk in self._kept:
            gradient, strain, stress = self._state(chunk, deformation.unknowns, deformation.factor)
            samples = chunk.samples
            energies.append(np.einsum("cpk,cpk,cp->c", strain, stress, samples.weights) / 2)
            thickness = np.sqrt(np.maximum(1 - 2 * chunk.thinning * strain[..., :2].sum(axis=-1), 1e-6))
            true = gradient.mT @ as_matrices(stress) @ gradient / (np.linalg.det(gradient) * thickness)[..., None, None]
            true = as_components(true, self._dim)
            raw.append(Sampled(samples.block, true, samples.shape, samples.weights, np.linalg.pinv(chunk.moduli)))
        return self._smoothed(raw)._replace(energies=np.concatenate(energies))

    def _state(self, chunk: _Chunk, unknowns: Floats, factor: float) -> tuple[Floats, Floats, Floats]:
        """The deformation gradient as (along, of), and the elastic strain with its stress."""
        rates = chunk.rates @ unknowns.reshape(-1, self._dim)[chunk.samples.block.nodes][:, None]
        moved = np.einsum("cpki,kji->cpkj", rates, self._reads)
        green = as_components(moved + moved.mT + moved @ moved.mT) * [0.5, 0.5, 0.5, 1, 1, 1]
        strain = green[..., : 2 * self._dim] - factor * chunk.free_strain
        return moved + np.eye(3), strain, strain @ chunk.moduli

    @cached_property
    def _kept(self) -> list[_Chunk]:
        kept = []
        for section, material, cells in self._domain.chunks():
            samples = self._domain.body.sample(cells)
            rates = np.pad(samples.gradients, ((0, 0), (0, 0), (0, 3 - self._dim), (0, 0)))
            if samples.axisymmetric:
                rates[:, :, 2] = samples.shape / samples.positions[..., :1]
            free, ratio = self._free_strain(samples, material) if self._free_strain else 0.0, material.poisson or 0
            thinning = ratio / (1 - ratio) * isinstance(section, PlaneStress)
            kept.append(
                _Chunk(
                    self._domain.body.sample(cells),
                    elasticity.hooke(section, material, self._dim),
                    rates,
                    free,
                    thinning,
                )
            )
        return kept


def following_pressure(domain: Domain, parts: list[tuple[Samples, Floats]], unknowns: Floats) -> tuple[Floats, Sparse]:
    """The forces of pressures at some samples on the surface as it now lies, and their derivative by a complex step."""
    dim, forces, tangents = domain.mesh.dim, np.zeros(domain.mesh.points.shape), []
    for samples, pressure in parts:
        block, count = samples.block, samples.block.nodes.shape[1]
        places = (domain.mesh.points + unknowns.reshape(-1, dim))[block.nodes]
        places = places + 1j * COMPLEX_STEP * np.eye(count * dim).reshape(-1, 1, count, dim)
        along = block.element.gradients(samples.reference).mT @ places[:, :, None]
        areas = cross(along[..., 0, :], along[..., 1, :]) if dim == 3 else along[..., 0, ::-1] * [1, -1]
        areas = areas * (
            2 * np.pi * (samples.shape @ places)[..., :1] if samples.axisymmetric else samples.depth[:, None, None]
        )
        nodal = -samples.shape.T @ (areas * (pressure * samples.rule.weights)[..., None])
        forces += sum_by(block.nodes, nodal[0].real, len(forces))
        tangents.append(
            (block.nodes, nodal.imag.reshape(count, dim, -1, count, dim).transpose(2, 3, 0, 4, 1) / COMPLEX_STEP)
        )
    return forces.ravel(), domain.pattern.assemble(tangents, dim)
