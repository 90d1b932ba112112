"""The shells of a structure: their matrices, and their stresses and resultants at the nodes."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np

from fegui.arrays import Floats, Ints, Mask, Sparse, grouped, join, sum_by, unit_vectors
from fegui.fem.mapping import Mapping as CellMapping
from fegui.fem.mesh import Block, nodes_of, of_dim
from fegui.fem.tensors import PLACES, as_components
from fegui.model.sections import Shell
from fegui.physics.domain import Domain
from fegui.physics.family import Deformation, Recovered, Sampled, Warming, lumped_from
from fegui.physics.shell_cells import ShellCells

_SMOOTH = np.cos(np.radians(25))
"""A cell whose normal is further than this from the mean at a node keeps its own: the face has a crease or tip."""
_CHUNK = 200
_SQUARE = np.array([[0, 2], [2, 1]])


class Shells:
    field_names: tuple[str, ...] = ("stress_top", "stress_bottom", "membrane_force", "shell_moment", "shell_shear")

    def __init__(self, domain: Domain, size: int) -> None:
        self._domain, self._size, self._blocks = domain, size, of_dim(domain.mesh.cells, 2)

    def stiffness(self) -> Sparse:
        def by_node(cells: ShellCells) -> Floats:
            count = cells.directors.shape[1]
            return cells.stiffness().reshape(-1, count, 6, count, 6).transpose(0, 1, 3, 2, 4)

        return self._assembled((cells, by_node(cells)) for cells, _ in self._chunks())

    def mass(self, lumped: bool) -> Sparse:
        def matrices(cells: ShellCells) -> Floats:
            scalar = cells.samples.shape_products(self._domain.densities[cells.samples.block.cell, None])
            inertia = cells.thickness * np.diag(np.repeat([1, cells.thickness**2 / 12], 3))
            return (lumped_from(scalar) if lumped else scalar)[..., None, None] * inertia

        return self._assembled((cells, matrices(cells)) for cells, _ in self._chunks())

    def geometric_stiffness(self, fields: Mapping[str, Floats]) -> Sparse:
        forces = _in_space(fields["membrane_force"], self._node_axes)

        def matrices(cells: ShellCells) -> Floats:
            samples = cells.samples
            tensors = np.einsum("pn,enij->epij", samples.shape, forces[self._cut(samples.block)])
            rates = cells.axes.mT @ cells.gradients(samples.block.element.gradients(samples.reference).mT)
            scalar = (rates.mT @ tensors @ rates * samples.weights[..., None, None]).sum(axis=1)
            return scalar[..., None, None] * np.diag([1.0, 1, 1, 0, 0, 0])

        return self._assembled((cells, matrices(cells)) for cells, _ in self._chunks())

    def thermal_forces(self, warming: Warming) -> Floats:
        forces = np.zeros(self._size)
        for cells, expansion in self._chunks():
            stresses = cells.free_strain(expansion * _risen(cells, warming)) @ cells.moduli
            nodal = np.einsum("epsk,eps,ep->ek", cells.strains, stresses, cells.samples.weights)
            np.add.at(forces, _freedoms(cells.samples.block), nodal)
        return forces

    def recover(self, deformation: Deformation) -> Recovered:
        """Resultants are averaged as tensors in space, which unlike their components do not depend on the cell."""
        zones, raw, energies = self._domain.zones, [], []
        thickness = np.ones(len(zones.origin))
        for cells, expansion in self._chunks():
            block = cells.samples.block
            strain = (cells.strains @ deformation.unknowns[_freedoms(block)][:, None, :, None])[..., 0]
            if deformation.warming:
                strain = strain - cells.free_strain(expansion * _risen(cells, deformation.warming))
            resultants = strain @ cells.moduli
            energies.append(np.einsum("eps,eps,ep->e", strain.conj(), resultants, cells.samples.weights).real / 2)
            tensors = [_in_space(resultants[..., part], cells.axes) for part in (slice(3), slice(3, 6))]
            shear = (resultants[..., None, 6:8] @ cells.axes)[..., 0, :]
            values = np.concatenate([*map(as_components, tensors), shear], axis=-1)
            raw.append(Sampled(block, values, cells.samples.shape, cells.samples.weights, _compliance(cells)))
            thickness[self._cut(block)] = cells.thickness
        smooth = zones.recover((block, values) for block, values, *_ in raw)
        errors = [part.error(smooth[self._cut(part.block)]) for part in raw]
        nodes = nodes_of(map(zones.renumber, self._blocks))
        fields = _fields(smooth[nodes], self._node_axes[nodes], thickness[nodes, None])
        numbers = join([block.cell for block, *_ in raw])
        return Recovered(nodes, fields, numbers, np.concatenate(energies), np.concatenate(errors))

    @cached_property
    def _normals(self) -> Floats:
        """At the cut mesh's nodes, so each face has its own."""
        count = len(self._domain.zones.origin)
        return unit_vectors(sum(sum_by(self._cut(b), self._own_normals(b), count) for b in self._blocks) + np.zeros(3))

    @cached_property
    def _node_axes(self) -> Floats:
        """Direction 1 is x seen in the surface; or y or z, if that keeps well clear of the face's normals and x not."""
        normals, chosen = self._normals, np.zeros_like(self._normals)
        for block in self._blocks:
            for _, rows in grouped(block.entity):
                nodes = self._cut(block[rows]).ravel()
                steepest = np.abs(normals[nodes]).max(axis=0)
                chosen[nodes, np.argmax(steepest <= max(steepest.min() + 1e-3, 0.7))] = 1
        upright = np.abs((chosen * normals).sum(axis=1)) > 0.9999
        chosen[upright] = np.roll(chosen[upright], 1, axis=1)
        second = unit_vectors(np.cross(normals, chosen))
        return np.stack([np.cross(second, normals), second], axis=1)

    @cached_property
    def _beam_ends(self) -> Mask:
        """The nodes at which a member leaves the shells."""
        mesh = self._domain.mesh
        on_shell, ends = mesh.node_mask(self._blocks), np.zeros(len(mesh.points), bool)
        for block in of_dim(mesh.cells, 1):
            ends[block.corners[~on_shell[block.corners].all(axis=1)]] = True
        return ends

    def _own_normals(self, block: Block) -> Floats:
        return CellMapping(self._domain.mesh.points, block, block.element.nodes).normals

    def _cut(self, block: Block) -> Ints:
        return self._domain.zones.renumber(block).nodes

    def _chunks(self) -> Iterator[tuple[ShellCells, float]]:
        """With their material's expansion."""
        for section, material, cells in self._domain.chunks():
            if not isinstance(section, Shell):
                continue
            assert material.young is not None and material.poisson is not None
            for block in (cells[start : start + _CHUNK] for start in range(0, len(cells), _CHUNK)):
                own, mean = self._own_normals(block), self._normals[self._cut(block)]
                directors = np.where((own * mean).sum(axis=-1, keepdims=True) > _SMOOTH, mean, own)
                samples, gripped = self._domain.body.sample(block), self._beam_ends[block.nodes].max(axis=1)
                made = ShellCells(samples, directors, gripped, section.thickness, material.young, material.poisson)
                yield made, material.expansion or 0.0

    def _assembled(self, parts: Iterable[tuple[ShellCells, Floats]]) -> Sparse:
        matrix = self._domain.pattern.assemble(((cells.samples.block.nodes, values) for cells, values in parts), 6)
        matrix.eliminate_zeros()
        matrix.resize(self._size, self._size)
        return matrix


def _freedoms(block: Block) -> Ints:
    return (6 * block.nodes[..., None] + np.arange(6)).reshape(len(block), -1)


def _risen(cells: ShellCells, warming: Warming) -> Floats:
    rise = warming(cells.samples.positions)
    return rise if cells.samples.block.element.order > 1 else rise.mean(axis=1, keepdims=True)


def _in_space(components: Floats, axes: Floats) -> Floats:
    """(11, 22, 12) along two axes as a 3 × 3 tensor."""
    return axes.mT @ components[..., _SQUARE] @ axes


def _compliance(cells: ShellCells) -> Floats:
    """For the membrane forces and then the moments, as tensors in space."""
    solid = np.diag(np.repeat([1, 2], 3) * (1 + cells.poisson))
    solid[:3, :3] -= cells.poisson
    return np.kron(np.diag([1 / cells.thickness, 12 / cells.thickness**3]), solid / cells.young)


def _fields(resultants: Floats, axes: Floats, thickness: Floats) -> dict[str, Floats]:
    force, moment = ((axes @ resultants[:, start + PLACES] @ axes.mT)[:, [0, 1, 0], [0, 1, 1]] for start in (0, 6))
    top, bottom = (
        as_components(_in_space(force / thickness + side * 6 * moment / thickness**2, axes)) for side in (1, -1)
    )
    shear = (axes @ resultants[:, 12:, None])[..., 0]
    return dict(zip(Shells.field_names, (top, bottom, force, moment, shear), strict=True))
