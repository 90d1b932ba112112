"""Rounding the edges of solids."""

import gmsh

from fegui.errors import InputError, suggest
from fegui.meshing import kernel
from fegui.meshing.carriers import Carriers
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.naming import name_entities
from fegui.meshing.operations import Parts
from fegui.meshing.parts import Named, Part, outgrown
from fegui.model import features

_FAILURE = "The edges could not be rounded. Try a smaller radius, and choose only edges that are sharp."


def fillet(feature: features.Fillet, parts: Parts, scale: float) -> Part:
    part = parts[feature.of]
    if part.dim != 3:
        raise InputError(f'"{feature.of}" is not a solid. Round the corners of a flat shape with its own fillets.')
    chosen = _chosen_edges(feature, part)
    bodies = []
    for body in part.bodies:
        edges = [tag[1] for tag in kernel.closure([body.tag]) if tag in chosen]
        with kernel.failing_as(InputError, _FAILURE):
            solids = occ.fillet([body.tag[1]], edges, [feature.radius * scale], False) if edges else [body.tag]
        if not solids or any(solid[0] != 3 or occ.getMass(*solid) <= 0 for solid in solids):
            raise InputError(_FAILURE)
        bodies += [Named(solid, (feature.name, *body.names)) for solid in solids]
    occ.synchronize()
    earlier = outgrown(part.carriers)
    carriers = Carriers(earlier, kernel.tolerance_of(part.tags))
    rounds = []
    for face in kernel.boundary_of(body.tag for body in bodies):
        if not carriers.under(face):
            rounds.append(Named(face, (f"{feature.name}.{_round_name(face, chosen)}",)))
    return Part(tuple(bodies), (*earlier, *rounds))


def _chosen_edges(feature: features.Fillet, part: Part) -> dict[Tag, int]:
    """Each edge to round, with the place of its name in the feature's list."""
    names = {tag: found for tag, found in name_entities([part]).items() if tag[0] == 1}
    chosen: dict[Tag, int] = {}
    for index, name in enumerate(feature.edges):
        if not (matches := [tag for tag, found in names.items() if name in found]):
            hint = suggest(name, (found[0] for found in names.values()))
            raise feature.fault(f'"{feature.of}" has no edge "{name}". {hint}', "edges")
        chosen |= dict.fromkeys(matches, index)
    return chosen


def _round_name(face: Tag, chosen: dict[Tag, int]) -> str:
    """After the nearest edge; but the patch where three rounds meet is as near to each of them."""
    if gmsh.model.getType(*face) == "Sphere" and len(set(chosen.values())) > 1:
        return "corner"
    points = kernel.points_on(face, 3)
    return f"round{chosen[min(chosen, key=lambda edge: sum(kernel.distance(point, edge) for point in points))]}"
