"""Linear statics: K·u = f, with thermal strain."""

from collections.abc import Callable, Mapping

import numpy as np

from fegui.arrays import Floats, Sparse, sum_by
from fegui.errors import Problem, blame
from fegui.fem.assembly import assemble
from fegui.fem.mapping import Samples
from fegui.model.materials import Material
from fegui.model.readers import FromStudy
from fegui.model.studies import Static
from fegui.physics import elasticity
from fegui.physics.domain import Domain
from fegui.physics.loads import applied_loads, on_nodes
from fegui.physics.mobility import require_held
from fegui.physics.supports import Bedding, Supports, beddings
from fegui.progress import Progress
from fegui.results.result import Result
from fegui.studies.outcome import Solver, checked_imbalance, make_result

FreeStrain = Callable[[Samples, Material], Floats]

LARGE_MOTION = 0.1
"""As a fraction of the model's size."""


def solve(domain: Domain, study: Static, earlier: Mapping[str, Result], progress: Progress) -> Result:
    progress(0, "Checking supports and loads")
    domain.require_properties(["young", "poisson"], "a static study")
    conditions = domain.model.conditions_of(study)
    shape = domain.mesh.points.shape
    supports, springs = Supports(domain, conditions, shape[1]), beddings(domain, conditions)
    loads = applied_loads(domain, conditions)
    require_held(domain, [*supports.constraints.holds, *(hold for spring in springs for hold in spring.holds())])
    free_strain = _free_strain(domain, study, earlier)

    stiffness, thermal_forces = _assemble(domain, springs, free_strain, progress.part(0.05, 0.3))
    forces = (on_nodes(loads, shape) + thermal_forces).ravel()
    progress(0.35, f"Solving for {forces.size:,} unknowns")
    solver = Solver()
    unknowns = supports.constraints.step(np.zeros(forces.size), stiffness, forces, solver)
    displacement = unknowns.reshape(shape)

    loads += supports.reactions((stiffness @ unknowns - forces).reshape(shape))
    loads += [spring.reaction(displacement) for spring in springs]
    noise = 1e-10 * float(stiffness.diagonal() @ np.abs(unknowns) + np.abs(thermal_forces).sum())
    imbalance = checked_imbalance(loads, noise, slice(1, 2) if domain.axisymmetric else slice(None))
    stress, energies = _stresses(domain, displacement, free_strain, progress.part(0.9, 1))
    return make_result(
        domain,
        study,
        {"stress": stress, "displacement": displacement[domain.zones.origin]},
        loads,
        {"dofs": forces.size, **solver.summary, "imbalance": imbalance},
        _warnings(domain, study, displacement, stress),
        {"strain_energy": energies},
    )


def _free_strain(domain: Domain, study: Static, earlier: Mapping[str, Result]) -> FreeStrain | None:
    source, reference = study.temperature, study.reference_temperature
    if source is None or reference is None:
        return None
    domain.require_properties(["expansion"], "thermal stress")
    if isinstance(source, FromStudy):
        heat = earlier[source.study]
        nodal = heat.zones.joined(heat.fields["temperature"])[:, 0]

    def free_strain(samples: Samples, material: Material) -> Floats:
        with blame(*study.where, "temperature"):
            temperature = samples.interpolate(nodal) if isinstance(source, FromStudy) else source(samples.positions)
            return elasticity.thermal_strain(samples, material, temperature - reference(samples.positions))

    return free_strain


def _assemble(
    domain: Domain, springs: list[Bedding], free_strain: FreeStrain | None, progress: Progress
) -> tuple[Sparse, Floats]:
    node_count, dim = domain.mesh.points.shape
    parts = [(spring.block.nodes, spring.matrices()) for spring in springs]
    forces = np.zeros((node_count, dim))
    chunks = domain.chunks()
    for done, (section, material, cells) in enumerate(chunks):
        progress(done / len(chunks), "Assembling")
        samples, moduli = domain.body.sample(cells), elasticity.hooke(section, material, dim)
        parts.append((cells.nodes, elasticity.stiffness(samples, moduli)))
        if free_strain:
            restrained = elasticity.nodal_forces(samples, free_strain(samples, material) @ moduli)
            forces += sum_by(cells.nodes, restrained, node_count)
    return assemble(parts, node_count, dim), forces


def _stresses(
    domain: Domain, displacement: Floats, free_strain: FreeStrain | None, progress: Progress
) -> tuple[Floats, Floats]:
    """The recovered stress, and each cell's elastic energy."""
    sampled, energies = [], np.zeros(domain.mesh.cell_count)
    chunks = domain.chunks()
    for done, (section, material, cells) in enumerate(chunks):
        progress(done / len(chunks), "Recovering stresses")
        samples = domain.body.sample(cells)
        elastic = elasticity.strain(samples, displacement) - (free_strain(samples, material) if free_strain else 0)
        stress = elastic @ elasticity.hooke(section, material, domain.mesh.dim)
        sampled.append((cells, stress))
        energies[cells.cell] = ((stress * elastic).sum(axis=-1) * samples.weights).sum(axis=1) / 2
    return domain.zones.recover(sampled), energies


def _warnings(domain: Domain, study: Static, displacement: Floats, stress: Floats) -> list[Problem]:
    if not displacement.any() and not stress.any():
        return [Problem("No load acts in this study, so everything is zero.", study.where, warning=True)]
    if (motion := np.ptp(displacement, axis=0).max() / domain.mesh.size) > LARGE_MOTION:
        message = (
            f"The deformation is {motion:.0%} of the model's size, but a linear study holds only for small ones. "
            "Check the units of the loads and moduli."
        )
        return [Problem(message, study.where, warning=True)]
    return []
