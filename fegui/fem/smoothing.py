"""Smooth gradient fields that are more accurate than the raw ones, so that their distance estimates the error.

Both work on the mesh cut between zones, and so treat each material apart.
"""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement

import numpy as np
from scipy.sparse import diags_array
from scipy.sparse.linalg import cg

from fegui.arrays import Floats, Ints, join, sum_by
from fegui.fem import quadrature
from fegui.fem.assembly import Pattern
from fegui.fem.elements import Element
from fegui.fem.mapping import Continuum
from fegui.fem.mesh import Block
from fegui.fem.recovery import Zones, extrapolation
from fegui.fem.shapes import HEXAHEDRON

Sampled = Sequence[tuple[Block, Floats]]
"""Cells, each with its raw values: (cell, quadrature point, component)."""

_WELL_POSED = {1: 2e-3, 2: 2e-3, 3: 3e-4}
"""For each degree, the least ratio of a patch's smallest to its largest eigenvalue."""
_BORROWED = 1e-3
"""The weight of a patch at the nodes on its rim, which counts only where their own patches are too small."""


def projected(body: Continuum, zones: Zones, sampled: Sampled) -> Floats:
    """The field of the cells' own shape functions that is nearest to the raw one: M·σ = ∫ N·σₕ."""
    count, right = len(zones.origin), []

    def masses() -> Iterator[tuple[Ints, Floats]]:
        for block, values in sampled:
            samples, nodes = body.sample(block), zones.renumber(block).nodes
            right.append(sum_by(nodes, samples.against_shape(values), count))
            yield nodes, samples.shape_products(np.ones(samples.weights.shape))

    mass = Pattern(zones.cut.cells, count).assemble(masses())
    jacobi, start = diags_array(1 / mass.diagonal()), zones.recover(sampled)
    columns = zip(np.sum(right, axis=0).T, start.T, strict=True)
    return np.column_stack([cg(mass, load, guess, rtol=1e-10, maxiter=200, M=jacobi)[0] for load, guess in columns])


def fitted_over_patches(zones: Zones, sampled: Sampled) -> Floats:
    """Zienkiewicz and Zhu's recovery: around each corner node, a polynomial of the cells' order is fitted to the
    raw field where that is most accurate, and the polynomials are blended."""
    points = zones.cut.points
    parts = [(zones.renumber(block), values) for block, values in sampled]
    corners = np.unique(join([block.corners for block, _ in parts]))
    patch_of = np.zeros(len(points), np.int64)
    patch_of[corners] = np.arange(len(corners))
    frames = _whitening(points, [block for block, _ in parts], patch_of, len(corners))
    powers = _powers(points.shape[1], _degree([block for block, _ in parts]))

    def terms(block: Block, places: Floats) -> Floats:
        """Of each corner's polynomial at each cell's places: (cell, corner, place, term)."""
        local = (places[:, None] - points[block.corners][:, :, None]) @ frames[patch_of[block.corners]]
        factors = np.concatenate([np.ones((*local.shape[:-1], 1)), local], axis=-1)
        return reduce(np.multiply, (factors[..., column] for column in powers.T))

    sums = np.zeros((len(corners), len(powers), len(powers) + parts[0][1].shape[-1]))
    for block, values in parts:
        shape = block.element.values(_best_points(block.element))
        basis = terms(block, shape @ points[block.nodes])
        known = np.repeat((shape @ extrapolation(block.element) @ values)[:, None], basis.shape[1], axis=1)
        touched, slot = np.unique(patch_of[block.corners], return_inverse=True)
        sums[touched] += sum_by(slot, basis.mT @ np.concatenate([basis, known], axis=-1), len(touched))
    normal, right = sums[..., : len(powers)], sums[..., len(powers) :]
    spectrum = np.linalg.eigvalsh(normal)
    sound = spectrum[:, 0] > _WELL_POSED[powers.shape[1]] * spectrum[:, -1]
    coefficients = np.zeros_like(right)
    coefficients[sound] = np.linalg.solve(normal[sound], right[sound])

    # Where no patch is large enough, as across a single layer of cells, the plain average is left.
    least = _BORROWED**3
    total, weight = least * zones.recover(sampled), np.full(len(points), least)
    for block, _ in parts:
        blend = block.element.of_order(1).values(block.element.nodes).T + _BORROWED
        weights = sound[patch_of[block.corners], None] * blend
        fits = terms(block, points[block.nodes]) @ coefficients[patch_of[block.corners]]
        np.add.at(total, block.nodes, np.einsum("ecn,ecnk->enk", weights, fits))
        np.add.at(weight, block.nodes, weights.sum(axis=1))
    return total / weight[:, None]


@cache
def _best_points(element: Element) -> Floats:
    return element.shape.centre[None] if element.order == 1 else quadrature.rule(element.shape, 2).points


def _degree(blocks: list[Block]) -> int:
    """The cells' order. Second-order hexahedra have points enough for a cubic, and need it at the boundary."""
    order = blocks[0].element.order
    return order + (order > 1 and all(block.element.shape is HEXAHEDRON for block in blocks))


def _powers(dim: int, degree: int) -> Ints:
    """Each term as a product of factors out of 1, x, y and z."""
    return np.array(list(combinations_with_replacement(range(dim + 1), degree)))


def _whitening(points: Floats, blocks: list[Block], patch_of: Ints, count: int) -> Floats:
    """For each patch, the map that makes it round and of unit size, so that stretched cells fit as well as any."""
    dim = points.shape[1]
    spread, cells = np.zeros((count, dim, dim)), np.zeros(count)
    for block in blocks:
        offsets = points[block.corners][:, None] - points[block.corners][:, :, None]
        np.add.at(spread, patch_of[block.corners], offsets.mT @ offsets / block.element.corner_count)
        np.add.at(cells, patch_of[block.corners], 1)
    return 1.5 * np.linalg.inv(np.linalg.cholesky(spread / cells[:, None, None])).mT
