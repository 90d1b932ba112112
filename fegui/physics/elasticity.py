"""Small-strain isotropic elasticity. Tensors are listed xx, yy, zz, xy, yz, xz; flat models stop after xy."""

import numpy as np

from fegui.arrays import Floats, in_3d
from fegui.fem.mapping import Samples
from fegui.model.materials import Material, PlaneStress, Section

_PAIRS = ((0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2))


def hooke(section: Section, material: Material, dim: int) -> Floats:
    """D in σ = D·ε, with engineering shear strains."""
    assert material.young is not None and material.poisson is not None
    shear = material.young / (2 * (1 + material.poisson))
    moduli = np.diag([2.0, 2, 2, 1, 1, 1][: 2 * dim]) * shear
    moduli[:3, :3] += 2 * shear * material.poisson / (1 - 2 * material.poisson)
    if isinstance(section, PlaneStress):
        moduli -= np.outer(moduli[2], moduli[2] / moduli[2, 2])
        moduli[2] = moduli[:, 2] = 0
    return moduli


def strain_operator(samples: Samples) -> Floats:
    """B in ε = B·u: (cell, point, strain, unknown). The hoop strain u/r takes the place of zz."""
    gradients = samples.gradients
    cells, points, dim, nodes = gradients.shape
    operator = np.zeros((cells, points, 2 * dim, nodes, dim))
    for row, (i, j) in enumerate(_PAIRS):
        if j < dim:
            operator[:, :, row, :, i] = gradients[:, :, j]
            operator[:, :, row, :, j] = gradients[:, :, i]
    if samples.axisymmetric:
        operator[:, :, 2, :, 0] = samples.shape / samples.positions[..., :1]
    return operator.reshape(cells, points, 2 * dim, nodes * dim)


def stiffness(samples: Samples, moduli: Floats) -> Floats:
    """∫ Bᵀ·D·B."""
    operator = strain_operator(samples)
    stacked = (len(operator), -1, operator.shape[-1])
    return operator.reshape(stacked).mT @ (moduli @ operator * samples.weights[..., None, None]).reshape(stacked)


def nodal_forces(samples: Samples, stress: Floats) -> Floats:
    """∫ Bᵀ·σ: (cell, node, axis)."""
    forces = np.einsum("cpsu,cps->cu", strain_operator(samples), stress * samples.weights[..., None])
    return forces.reshape(*samples.block.nodes.shape, -1)


def strain(samples: Samples, displacement: Floats) -> Floats:
    slopes = samples.gradients @ displacement[samples.block.nodes][:, None]
    dim = slopes.shape[-1]
    strains = np.zeros((*slopes.shape[:2], 2 * dim))
    for row, (i, j) in enumerate(_PAIRS):
        if j < dim:
            strains[..., row] = slopes[..., i, j] + (slopes[..., j, i] if i != j else 0)
    if samples.axisymmetric:
        strains[..., 2] = samples.interpolate(displacement[:, 0]) / samples.positions[..., 0]
    return strains


def thermal_strain(samples: Samples, material: Material, warming: Floats) -> Floats:
    """α·ΔT along every axis. `warming` is ΔT at the samples."""
    assert material.expansion is not None
    if samples.block.element.order == 1:
        # A first-order cell cannot strain linearly, and would answer a linear ΔT with false stresses.
        mean = np.average(warming, axis=1, weights=samples.weights, keepdims=True)
        warming = np.broadcast_to(mean, warming.shape)
    return material.expansion * warming[..., None] * [1, 1, 1, 0, 0, 0][: 2 * samples.block.element.dim]


def rigid_modes(points: Floats) -> Floats:
    """Translations along each axis, then rotations about each: (point, component, mode)."""
    dim = points.shape[1]
    turns = np.cross(np.eye(3)[:, None], in_3d(points)).transpose(1, 2, 0)[:, :dim, 0 if dim == 3 else 2 :]
    return np.concatenate([np.broadcast_to(np.eye(dim), (len(points), dim, dim)), turns], axis=2)


def axial_mode(points: Floats) -> Floats:
    """A body of revolution can only slide along its axis."""
    return rigid_modes(points)[..., 1:2]
