"""Shear-deformable shell cells with six freedoms a node: MITC3, MITC4+, MITC9, and MITC6 with a rotation bubble.

A point at height z above the middle surface moves by u + z·Σ N·(θ × director). Strains are listed as membrane
(11, 22, 12), bending (the same), shear (1, 2) and last the misfit of the rotation about the normal.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fegui.arrays import Floats, unit_vectors
from fegui.fem.mapping import Samples
from fegui.fem.tying import Tying, membrane_tying, shear_tying

SHEAR_FACTOR = 5 / 6
_STABILISATION = 0.2
"""The three-node triangle alone would still lock: its shear stiffness falls once its size passes its thickness."""
_DRILLING, _GRIP = 0.01, 1.0
"""The stiffness of the misfit: far below that of bending, or where a beam is built in, like the membrane's."""


@dataclass(frozen=True, eq=False)
class ShellCells:
    """Cells of one kind and section. `directors` are (cell, node, axis), and `gripped` marks where a beam ends."""

    samples: Samples
    directors: Floats
    gripped: np.ndarray
    thickness: float
    young: float
    poisson: float

    @cached_property
    def axes(self) -> Floats:
        """At each quadrature point, two directions in the surface: (cell, point, direction, axis)."""
        first = unit_vectors(self.samples.tangents[:, :, 0])
        return np.stack([first, np.cross(self.samples.normals, first)], axis=2)

    @cached_property
    def plane_moduli(self) -> Floats:
        ratio = self.poisson
        return self.young / (1 - ratio**2) * np.array([[1, ratio, 0], [ratio, 1, 0], [0, 0, (1 - ratio) / 2]])

    @cached_property
    def moduli(self) -> Floats:
        """(cell, strain, strain)."""
        thickness, area = self.thickness, self.samples.weights.sum(axis=1)
        shear = self.plane_moduli[2, 2] * thickness
        moduli = np.zeros((len(area), 9, 9))
        moduli[:, :3, :3], moduli[:, 3:6, 3:6] = thickness * self.plane_moduli, thickness**3 / 12 * self.plane_moduli
        softening = 1 + _STABILISATION * 2 * area / thickness**2 * (self.samples.block.element.name == "triangle")
        moduli[:, 6, 6] = moduli[:, 7, 7] = SHEAR_FACTOR * shear / softening
        moduli[:, 8, 8] = shear * np.where(self.gripped, _GRIP, _DRILLING * thickness**2 / (area + thickness**2))
        return moduli

    @cached_property
    def strains(self) -> Floats:
        """B: (cell, point, strain, freedom), with any bubble following the nodes as equilibrium demands."""
        strains, count = self._all_strains(), self.directors.shape[1] * 6
        if strains.shape[-1] == count:
            return strains
        nodal, bubble = strains[..., :count], strains[..., count + 3 :] @ self.axes[:, :1].mT
        return nodal - bubble @ np.linalg.solve(self._product(bubble, bubble), self._product(bubble, nodal))[:, None]

    def stiffness(self) -> Floats:
        return self._product(self.strains, self.strains)

    def free_strain(self, expansion: Floats) -> Floats:
        """Of a (cell, point) thermal strain. Growing in size also changes a curved shell's curvature."""
        places = self.samples.coordinates[self.samples.block.nodes]
        growth = np.concatenate([places - places[:, :1], np.zeros_like(places)], axis=2).reshape(len(places), 1, -1, 1)
        return (self.strains @ growth)[..., 0] * expansion[..., None]

    def gradients(self, slopes: Floats) -> Floats:
        """From (point, reference axis, node) slopes to those along the `axes`: (cell, point, direction, node)."""
        return self._to_local @ slopes

    @cached_property
    def _to_local(self) -> Floats:
        return np.linalg.inv(self.samples.tangents @ self.axes.mT)

    def _product(self, left: Floats, right: Floats) -> Floats:
        stresses = self.moduli[:, None] @ right * self.samples.weights[..., None, None]
        return left.reshape(len(left), -1, left.shape[-1]).mT @ stresses.reshape(len(right), -1, right.shape[-1])

    def _all_strains(self) -> Floats:
        element, points = self.samples.block.element, self.samples.reference
        (a, b), (c, d) = np.moveaxis(self._to_local, (2, 3), (0, 1))
        rows = [[a * a, b * b, a * b], [c * c, d * d, c * d], [2 * a * c, 2 * b * d, a * d + b * c]]
        to_local = np.moveaxis(np.array(rows), (0, 1), (2, 3))
        membrane = to_local @ self._membrane()
        bending = to_local @ self._covariant("bending", points)
        shear = self._to_local @ self._tied("shear", shear_tying(element))
        misfit = np.zeros((*shear.shape[:2], shear.shape[-1] // 6, 6))
        rates, nodes = self.gradients(element.gradients(points).mT), len(element.nodes)
        misfit[:, :, :nodes, :3] = (rates.mT * [-0.5, 0.5]) @ self.axes[:, :, ::-1]
        misfit[:, :, :nodes, 3:] = self.samples.shape[..., None] * self.samples.normals[:, :, None]
        return np.concatenate([membrane, bending, shear, misfit.reshape(*shear.shape[:2], 1, -1)], axis=2)

    def _membrane(self) -> Floats:
        """A flat cell cannot lock this way, and untied it holds an even stress exactly."""
        element, plain = self.samples.block.element, self._covariant("membrane", self.samples.reference)
        is_flat = np.ptp(self.samples.normals, axis=1).max(axis=1) < 1e-9
        if is_flat.all():
            return plain
        tied = self._tied("membrane", membrane_tying(element)) if element.order > 1 else plain + self._unwarped()
        return np.where(is_flat[:, None, None, None], plain, tied)

    def _unwarped(self) -> Floats:
        """MITC4+: of a warped cell's strain, the bilinear part is taken as its edges would make it in a flat one."""
        places = self.samples.coordinates[self.samples.block.nodes]
        sides = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]) @ places
        c_r, c_s = (np.array([[1, -1, 1, -1]]) @ places @ np.linalg.pinv(sides))[:, 0].T[..., None]
        at = self._covariant("membrane", np.array([[0.5, 1], [0.5, 0], [1, 0.5], [0, 0.5], [0.5, 0.5]]))
        top, bottom, right, left, centre = at[:, 0, 0], at[:, 1, 0], at[:, 2, 1], at[:, 3, 1], at[:, 4]
        flat = c_r * (top - bottom) / 2 + c_s * (right - left) / 2
        flat -= c_r**2 * centre[:, 0] + c_s**2 * centre[:, 1] + c_r * c_s * centre[:, 2]
        change = (flat - ((top + bottom) / 2 - centre[:, 0])) / (1 - c_r**2 - c_s**2)
        r, s = 2 * self.samples.reference.T - 1
        return np.column_stack([s * s - 1, r * r - 1, 2 * r * s])[..., None] * change[:, None, None]

    def _tied(self, kind: str, tying: Tying) -> Floats:
        there = self._covariant(kind, tying.points)
        return (tying.matrix @ there.reshape(len(there), -1, there.shape[-1])).reshape(len(there), -1, *there.shape[2:])

    def _covariant(self, kind: str, points: Floats) -> Floats:
        """(cell, point, strain, freedom). A bubble counts as a last node, of which only the rotations are used."""
        element, directors = self.samples.block.element, self.directors
        shape, slopes = element.values(points), element.gradients(points).mT
        places = self.samples.coordinates[self.samples.block.nodes]
        tangents = slopes @ (places - places[:, :1])[:, None]
        director, director_slopes = shape @ directors, slopes @ directors[:, None]
        if element.name == "triangle6":
            r, s = points.T
            shape = np.column_stack([shape, 27 * r * s * (1 - r - s)])
            slopes = np.dstack([slopes, 27 * np.column_stack([s * (1 - 2 * r - s), r * (1 - r - 2 * s)])])
            directors = np.concatenate([directors, unit_vectors(directors.sum(axis=1, keepdims=True))], axis=1)

        def symmetric(vectors: Floats) -> Floats:
            """Of vectors (cell, point, reference axis, node, axis) times the slopes along the other axis."""
            r, s = slopes[:, 0, :, None], slopes[:, 1, :, None]
            first, second = vectors[:, :, 0], vectors[:, :, 1]
            return np.stack([r * first, s * second, s * first + r * second], axis=2)

        if kind == "membrane":
            by_motion = symmetric(tangents[:, :, :, None])
            by_rotation = np.zeros_like(by_motion)
        else:
            levers = np.cross(directors[:, None, None], tangents[:, :, :, None])
            if kind == "bending":
                by_motion, by_rotation = symmetric(director_slopes[:, :, :, None]), symmetric(levers)
            else:
                by_motion, by_rotation = (
                    slopes[..., None] * director[:, :, None, None],
                    shape[:, None, :, None] * levers,
                )
        return np.concatenate([by_motion, by_rotation], axis=-1).reshape(*by_motion.shape[:3], -1)
