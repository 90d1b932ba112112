"""Small-strain isotropic elasticity."""

import numpy as np

from fegui.arrays import Floats, in_3d
from fegui.fem.mapping import Samples
from fegui.fem.tensors import COLUMNS, PLACES, ROWS
from fegui.model.materials import Material
from fegui.model.sections import PlaneStress, Section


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


def stiffness(samples: Samples, moduli: Floats) -> Floats:
    """∫ Bᵀ·D·B: (cell, node, node, axis, axis). D is even over a cell, so it is applied after the integration."""
    rates = samples.gradients
    if samples.axisymmetric:
        rates = np.concatenate([rates, _hoop_rates(samples)[:, :, None]], axis=2)
    cells, points, count, nodes = rates.shape
    rates = rates.reshape(cells, points, count * nodes)
    products = (rates.mT @ (rates * samples.weights[..., None])).reshape(cells, count, nodes, count, nodes)
    selector = _strain_selector(samples)
    tensor = np.einsum("ski,st,tlj->klij", selector, moduli, selector)
    matrices = products.transpose(0, 2, 4, 1, 3).reshape(cells, nodes**2, count**2) @ tensor.reshape(count**2, -1)
    return matrices.reshape(cells, nodes, nodes, *tensor.shape[2:])


def nodal_forces(samples: Samples, stress: Floats) -> Floats:
    """∫ Bᵀ·σ: (cell, node, axis)."""
    selector = _strain_selector(samples)
    weighted = (stress * samples.weights[..., None]) @ selector.reshape(len(selector), -1)
    weighted = weighted.reshape(*stress.shape[:2], *selector.shape[1:])
    forces = samples.against_gradients(weighted[:, :, : selector.shape[2]])
    return forces + _hoop_rates(samples).mT @ weighted[:, :, 2] if samples.axisymmetric else forces


def strain(samples: Samples, displacement: Floats) -> Floats:
    rates = samples.gradient_of(displacement)
    if samples.axisymmetric:
        rates = np.concatenate([rates, (_hoop_rates(samples) @ displacement[samples.block.nodes])[:, :, None]], axis=2)
    selector = _strain_selector(samples)
    return rates.reshape(*rates.shape[:2], -1) @ selector.reshape(len(selector), -1).T


def traction(stress: Floats, normals: Floats) -> Floats:
    """σ·n."""
    dim = normals.shape[-1]
    return (stress[..., PLACES[:dim, :dim]] @ normals[..., None])[..., 0]


def _hoop_rates(samples: Samples) -> Floats:
    return samples.shape / samples.positions[..., :1]


def _strain_selector(samples: Samples) -> Floats:
    """Which rates of which displacements make each strain: (strain, rate, axis).

    The rates are the derivatives along each axis and, in axisymmetry, a division by the radius.
    """
    dim = samples.block.element.dim
    selector = np.zeros((2 * dim, dim + samples.axisymmetric, dim))
    for row, (i, j) in enumerate(zip(ROWS, COLUMNS, strict=True)):
        if j < dim:
            selector[row, i, j] = selector[row, j, i] = 1
    if samples.axisymmetric:
        selector[2, 2, 0] = 1
    return selector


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
