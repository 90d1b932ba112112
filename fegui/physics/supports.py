"""Conditions that prescribe values, as one set of constraints, and springs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Ints
from fegui.errors import InputError, Problem, blame
from fegui.fem import topology
from fegui.fem.constraints import CERTAIN, Constraints, Hold
from fegui.fem.mapping import Samples
from fegui.fem.mesh import Block
from fegui.fem.normals import nodal_normals
from fegui.model import conditions as kinds
from fegui.model.conditions import Condition
from fegui.model.vibration import FREEDOMS
from fegui.physics import elasticity
from fegui.physics.domain import Domain
from fegui.physics.loads import Load


class Supports:
    """Raises `InputError` if two conditions prescribe different values for the same place."""

    def __init__(self, domain: Domain, conditions: list[Condition], components: int, idle: Sequence[Hold] = ()) -> None:
        self._domain = domain
        held: list[tuple[Condition | None, Hold]] = [*_roller_holds(domain, conditions, components)]
        held += [(None, hold) for hold in idle]
        for condition in conditions:
            with blame(*condition.where):
                held += [(condition, hold) for hold in _holds(domain, condition, components)]
        if domain.axisymmetric and components > 1:
            on_axis = np.flatnonzero(domain.body.on_axis)
            held += [(None, Hold.along(block, np.eye(2)[0])) for block in topology.vertices(domain.mesh.cells, on_axis)]
        self._owners = [condition for condition, _ in held]
        self.constraints = Constraints(domain.mesh, components, [hold for _, hold in held])
        conflicts = list(dict.fromkeys(self._conflict(*misfit) for misfit in self.constraints.misfits()))
        if errors := [problem for problem in conflicts if not problem.warning]:
            raise InputError(*errors[:3])
        self.warnings = conflicts

    def reactions(
        self,
        nodal: Floats,
        field: Floats | None = None,
        inward: Callable[[Floats, Floats], Floats] = elasticity.traction,
    ) -> list[Load]:
        """Divide what the nodes lack for their balance among the conditions that supply it.

        The recovered stress or flux `field` only decides who gets what of a node that several elements share.
        `inward` takes its values and a surface's normals to the load per area on the body.
        """
        domain, holds = self._domain, self.constraints.holds

        def estimate(samples: Samples, field: Floats) -> Floats:
            values = samples.shape @ field[domain.zones.renumber(samples.block).nodes]
            return samples.against_shape(inward(values, samples.normals))

        estimates = [
            estimate(domain.body.sample(hold.block), field)
            if field is not None and hold.block.element.dim == domain.mesh.dim - 1
            else np.zeros(hold.directions.shape)
            for hold in holds
        ]
        shares = zip(self._owners, holds, self.constraints.share_out(nodal, estimates), strict=True)
        return [Load(condition, hold.block, values) for condition, hold, values in shares if condition]

    def _conflict(self, first: int, second: int, nodes: Ints) -> Problem:
        domain = self._domain
        owners = self._owners[first], self._owners[second]
        other = "the axis" if domain.axisymmetric else "a pin joint, which has no rotation of its own,"
        both = " and ".join(f'"{domain.model.caption(owner)}"' if owner else other for owner in owners)
        place = domain.describe_point(domain.mesh.points[nodes[0]])
        where = next(owner for owner in reversed(owners) if owner).where
        points = tuple(map(tuple, domain.mesh.points[nodes[:200]].tolist()))
        blocks = [self.constraints.holds[index].block for index in (first, second)]
        shared = np.intersect1d(blocks[0].nodes, blocks[1].nodes)
        only_touch = not any(np.isin(block.nodes, shared).all(axis=1).any() for block in blocks)
        if only_touch and isinstance(owners[0], kinds.Temperature):
            message = (
                f"{both} conflict where they meet, at {place}, so their mean is used there. "
                "The heat that flows between them grows as the mesh gets finer."
            )
            return Problem(message, where, warning=True, points=points)
        return Problem(f"{both} conflict: they prescribe different values at {place}.", where, points=points)


def _holds(domain: Domain, condition: Condition, components: int) -> Iterator[Hold]:
    points, axes = domain.mesh.points, np.eye(components)
    match condition:
        case kinds.Fixed():
            yield from (Hold.along(block, axis) for block in domain.region_of(condition) for axis in axes)
        case kinds.Displacement():
            for block in domain.region_of(condition):
                for name, value in condition.by_freedom.items():
                    if (axis := FREEDOMS[domain.mesh.dim].index(name)) >= components:
                        raise condition.fault(
                            f"Only beams and shells have rotations, so there is no {name} to hold.", name
                        )
                    yield Hold.along(block, axes[axis], value(points[block.nodes]))
        case kinds.Temperature():
            for block in domain.region_of(condition):
                yield Hold.along(block, np.ones(1), condition.value(points[block.nodes]))


def _roller_holds(domain: Domain, conditions: list[Condition], components: int) -> Iterator[tuple[Condition, Hold]]:
    """All together, or two rollers that meet smoothly would pin their seam between two nearly equal normals."""
    facets = [(c, block) for c in conditions if isinstance(c, kinds.Roller) for block in domain.region_of(c)]
    found = nodal_normals(domain.mesh.points, tuple(block for _, block in facets)) if facets else []
    for (roller, block), (normals, doubts) in zip(facets, found, strict=True):
        normals = np.pad(normals, ((0, 0), (0, 0), (0, components - normals.shape[2])))
        for part in (doubts < CERTAIN, doubts >= CERTAIN):
            if part.any():
                yield roller, Hold(block[part], normals[part], np.zeros(block.nodes[part].shape), doubts[part].mean())


@dataclass(frozen=True, eq=False)
class Bedding:
    """A spring on some elements. `spread` is ∫ Nₐ·N_b over the region's measure."""

    spring: kinds.Spring
    block: Block
    spread: Floats

    def matrices(self) -> Floats:
        return self.spread[..., None, None] * np.diag(self.spring.stiffness or np.zeros(len(self.spring.damping or ())))

    def holds(self) -> list[Hold]:
        axes = np.eye(len(self.spring.stiffness))
        return [Hold.along(self.block, axis) for axis, stiff in zip(axes, self.spring.stiffness, strict=True) if stiff]

    def reaction(self, displacement: Floats, velocity: Floats | None = None) -> Load:
        force = displacement[self.block.nodes] * (self.spring.stiffness or 0)
        if velocity is not None:
            force = force + velocity[self.block.nodes] * (self.spring.damping or 0)
        return Load(self.spring, self.block, -self.spread @ force)


def beddings(domain: Domain, conditions: list[Condition]) -> list[Bedding]:
    return [
        Bedding(spring, samples.block, samples.shape_products(share))
        for spring in conditions
        if isinstance(spring, kinds.Spring)
        for samples, share in domain.body.spread(domain.region_of(spring))
    ]
