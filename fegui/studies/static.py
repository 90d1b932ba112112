"""Linear statics: K·u = f, with thermal strain."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Sparse, sum_by
from fegui.errors import Problem
from fegui.fem.assembly import ElementMatrices
from fegui.fem.mapping import Samples
from fegui.model.sections import PlaneStress
from fegui.model.studies import Static
from fegui.physics import elasticity
from fegui.physics.domain import Domain
from fegui.physics.large.solids import FreeStrain
from fegui.physics.loads import Load, applied_loads, on_nodes
from fegui.physics.members import require_no_releases
from fegui.physics.mobility import require_held
from fegui.physics.supports import Bedding, Supports, beddings
from fegui.progress import Progress
from fegui.results.result import Result
from fegui.studies.equilibrium import Equations, find_equilibrium
from fegui.studies.estimate import Estimate, Raw, estimate_error
from fegui.studies.loading import motion_warnings, steady_conditions
from fegui.studies.outcome import checked_imbalance, make_result
from fegui.studies.warming import given_temperatures, thermal_strains

LOCKING = {1: 0.45, 2: 0.499}
"""For each order, the Poisson's ratio above which cells that cannot keep their volume spoil the stresses."""


@dataclass(frozen=True)
class Balance:
    """The net force on the nodes, as a function of their displacements."""

    domain: Domain
    applied: list[Load]
    springs: list[Bedding]
    free_strain: FreeStrain | None

    def loads(self, displacement: Floats) -> list[Load]:
        return [*self.applied, *(spring.reaction(displacement) for spring in self.springs)]

    def net_force(self, unknowns: Floats) -> Floats:
        displacement = unknowns.reshape(self.domain.mesh.points.shape)
        net = on_nodes(self.loads(displacement), displacement.shape)
        if self.free_strain or unknowns.any():
            for samples, _, stress in self.strains_and_stresses(displacement):
                net -= sum_by(samples.block.nodes, elasticity.nodal_forces(samples, stress), len(net))
        return net.ravel()

    def stiffness(self, unknowns: Floats, progress: Progress) -> Sparse:
        return self.domain.pattern.assemble(self._matrices(progress), self.domain.mesh.dim)

    def strains_and_stresses(self, displacement: Floats) -> Iterator[tuple[Samples, Floats, Floats]]:
        """The strain is the elastic part."""
        for section, material, cells in self.domain.chunks():
            samples = self.domain.body.sample(cells)
            strain = elasticity.strain(samples, displacement)
            if self.free_strain:
                strain -= self.free_strain(samples, material)
            yield samples, strain, strain @ elasticity.hooke(section, material, self.domain.mesh.dim)

    def _matrices(self, progress: Progress) -> Iterator[ElementMatrices]:
        yield from ((spring.block.nodes, spring.matrices()) for spring in self.springs)
        chunks = self.domain.chunks()
        for done, (section, material, cells) in enumerate(chunks):
            progress(done / len(chunks), "Assembling")
            moduli = elasticity.hooke(section, material, self.domain.mesh.dim)
            yield cells.nodes, elasticity.stiffness(self.domain.body.sample(cells), moduli)


def solve(domain: Domain, study: Static, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking supports and loads")
    domain.require_properties(["young", "poisson"], "a static study")
    conditions, warnings = steady_conditions(domain.model, study)
    require_no_releases(conditions)
    shape = domain.mesh.points.shape
    supports, springs = Supports(domain, conditions, shape[1]), beddings(domain, conditions)
    loads = applied_loads(domain, conditions)
    require_held(domain, [*supports.constraints.holds, *(hold for spring in springs for hold in spring.holds())])
    balance = Balance(
        domain, loads, springs, thermal_strains(domain, study, given_temperatures(domain, study, earlier))[1]
    )

    equations = Equations(supports.constraints, balance.net_force, balance.stiffness)
    found = find_equilibrium(equations, np.zeros(domain.mesh.points.size), progress.part(0.05, 0.9))
    displacement = found.values.reshape(shape)

    progress(0.9, "Recovering stresses")
    stress, energies, estimate = _stresses(balance, study, displacement)
    loads = balance.loads(displacement) + supports.reactions(-found.residual.reshape(shape), stress)
    imbalance = checked_imbalance(loads, found.noise, slice(1, 2) if domain.axisymmetric else slice(None))
    return make_result(
        domain,
        study,
        {"stress": stress, "displacement": displacement[domain.zones.origin]},
        loads,
        {"dofs": displacement.size, **found.summary, "imbalance": imbalance},
        [*_locking_warnings(domain), *warnings, *motion_warnings(domain, study, displacement, bool(stress.any()))],
        {"strain_energy": energies},
        estimate,
    )


def _stresses(balance: Balance, study: Static, displacement: Floats) -> tuple[Floats, Floats, Estimate]:
    """The recovered stress, each cell's elastic energy, and the error."""
    domain, raw, least = balance.domain, [], 0.0
    energies = np.zeros(domain.mesh.cell_count)
    noise = 1e-9 * np.abs(displacement).max() / domain.mesh.size
    solved = balance.strains_and_stresses(displacement)
    for (section, material, cells), (samples, strain, stress) in zip(domain.chunks(), solved, strict=True):
        moduli = elasticity.hooke(section, material, domain.mesh.dim)
        raw.append(Raw(cells, stress, samples.weights, np.linalg.pinv(moduli, hermitian=True)))
        energies[cells.cell] = np.einsum("cps,cps,cp->c", stress, strain, samples.weights) / 2
        # A body that only moves, or expands freely, has no energy for its error to be relative to.
        free = 1e-3 * np.abs(balance.free_strain(samples, material)).max() if balance.free_strain else 0
        least += samples.weights.sum() * moduli.max() * max(noise, free) ** 2
    stress = domain.zones.recover((part.cells, part.values) for part in raw)
    return stress, energies, estimate_error(domain, raw, study.estimator, least)


def _locking_warnings(domain: Domain) -> list[Problem]:
    order = domain.mesh.cells[0].element.order
    advice = "Use second-order cells." if order == 1 else f"Check with a ratio of {LOCKING[2]}."
    locking = (
        section.material
        for section, material, _ in domain.chunks()
        if not isinstance(section, PlaneStress) and (material.poisson or 0) > LOCKING[order]
    )
    return [
        Problem(
            f'"{name}" is nearly incompressible, so the cells may be too stiff and their stresses far off. {advice}',
            ("materials", name, "poisson"),
            warning=True,
        )
        for name in dict.fromkeys(locking)
    ]
