"""Reading values from a result, in SI."""

import numpy as np

from fegui.arrays import Floats, Mask, find_rows, join
from fegui.errors import InputError
from fegui.fem import topology
from fegui.fem.locate import NEAR, interpolation
from fegui.fem.mesh import Block, Blocks, Mesh, nodes_of
from fegui.model.probes import Probe, Reading
from fegui.model.units import format_number
from fegui.results.result import Action, Result, component


def read(result: Result, probe: Probe, region: Blocks | None) -> float | list[float]:
    """`region` is the probe's `over`, in the result's mesh."""
    reading = probe.reading
    if reading.physics not in ("", result.physics):
        raise probe.fault(f'The study "{result.study}" gives no {probe.read}.', "read")
    if probe.at is not None:
        value = at_points(result, reading, np.array([probe.at]), region)[0]
        if np.isnan(value):
            raise outside(probe, result.body.mesh)
        return float(value)
    if reading.field:
        return _reduced(result, reading, probe.reduce, region or result.body.mesh.cells)
    if reading.name == "reaction":
        supports = [action for action in result.actions if action.is_support]
        return _acting_on(result, supports, region, result.body.mesh.dim).tolist()
    if reading.name == "heat_flow":
        return float(_acting_on(result, list(result.actions), region, 1)[0])
    total = result.cell_totals[reading.name][join([block.cell for block in region or result.body.mesh.cells])].sum()
    if np.isnan(total):
        raise probe.fault("The mass is not known, as a material has no density.", "read")
    added = _acting_on(result, list(result.added_masses), region, 1)[0] if reading.name == "mass" else 0
    return float(total + added)


def at_points(
    result: Result, reading: Reading, points: Floats, region: Blocks | None = None, reach: float = NEAR
) -> Floats:
    """NaN outside the mesh, or outside the cells that a region holds or bounds."""
    cut = result.zones.cut
    cells = cut.cells_where(np.isin(np.arange(cut.cell_count), join([b.cell for b in region]))) if region else cut.cells
    weights, found = interpolation(cut.points, cells, points, reach)
    return np.where(found, component(weights @ result.fields[reading.field], reading), np.nan)


def along_line(result: Result, reading: Reading, start: Floats, end: Floats, count: int = 301) -> tuple[Floats, Floats]:
    """Distances from the start, and the values there; NaN where the line is outside the body."""
    points = np.linspace(start, end, count)
    return np.linalg.norm(points - start, axis=1), at_points(result, reading, points, reach=0.02)


def outside(probe: Probe, mesh: Mesh) -> InputError:
    point = ", ".join(format_number(value, 6) for value in probe.at or ())
    where = f'the region "{probe.over}"' if probe.over else "the model"
    return probe.fault(
        f"The point ({point}) m lies outside {where}, which is {format_number(mesh.size)} m across.", "at"
    )


def _reduced(result: Result, reading: Reading, how: str | None, region: Blocks) -> float:
    values = result.fields[reading.field]
    if how == "mean":
        return float(
            sum(
                (
                    component(samples.shape @ values[result.zones.renumber(samples.block).nodes], reading)
                    * samples.weights
                    * share
                ).sum()
                for samples, share in result.body.spread(region)
            )
        )
    # On an interface, both sides count.
    on_region = result.body.mesh.node_mask(region)[result.zones.origin]
    nodes = nodes_of(map(result.zones.renumber, region)) if region[0].element.dim == result.body.mesh.dim else on_region
    nodal = component(values[nodes], reading)
    return float(nodal.max() if how == "max" else nodal.min())


def _acting_on(result: Result, actions: list[Action], region: Blocks | None, components: int) -> Floats:
    """The sum of what acts on the region's own elements, and not of what only ends at its border."""
    mesh = result.body.mesh
    parts = [part for action in actions for part in action.parts]
    if region is None:
        return sum((values.sum(axis=0) for _, values in parts), np.zeros(components))
    inside, dim = mesh.node_mask(region), region[0].element.dim
    within = [values[_lying_in(block, region, inside)] for block, values in parts if block.element.dim <= dim]
    if not sum(map(len, within)):
        # A line or point within a held face takes its nodes' share of that face's elements.
        within = [
            values * inside[block.nodes].mean(axis=1, keepdims=True)
            for block, values in parts
            if dim < block.element.dim < mesh.dim and mesh.node_mask([block])[inside].all()
        ]
    return sum((values.sum(axis=0) for values in within), np.zeros(components))


def _lying_in(block: Block, region: Blocks, inside: Mask) -> Mask:
    if block.element.dim == 0:
        return inside[block.nodes[:, 0]]
    near = [part[np.isin(part.corners, block.corners).any(axis=1)] for part in region]
    sides = [side for side in topology.sides(near, block.element.dim) if side.element is block.element]
    return find_rows(topology.keys(block), topology.keys(sides[0])) >= 0 if sides else np.zeros(len(block), bool)
