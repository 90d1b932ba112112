"""Names for every point, edge, face and solid that stay the same when dimensions change."""

from collections import Counter, defaultdict

import numpy as np

from fegui.meshing import kernel
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Part
from fegui.model.regions import ENTITY_NOUNS

Names = dict[Tag, tuple[str, ...]]


def name_entities(part: Part, space_dim: int) -> Names:
    """The names of everything in the part's bodies. The first name of each belongs to no other of its dimension."""
    occ.synchronize()
    tags = kernel.closure(part.tags)
    size = kernel.extent(part.tags)
    names: Names = dict(part.bodies)
    names |= _carried(part, [tag for tag in tags if tag not in names], 1e-6 * size)
    within: dict[Tag, list[Tag]] = defaultdict(list)
    for tag in tags:
        for inner in kernel.closure([tag])[1:]:
            within[inner].append(tag)
    for tag in tags:
        if tag not in names:
            # An edge or corner is named after the faces that meet there.
            around = [outer for outer in within[tag] if outer[0] == space_dim - 1] or within[tag][:1]
            words = sorted({names[outer][0] for outer in around})
            names[tag] = (" & ".join(words) if len(words) > 1 else f"{words[0]}.{ENTITY_NOUNS[tag[0]]}",)
    return _made_unique({tag: names[tag] for tag in tags}, size)


def _carried(part: Part, tags: list[Tag], tolerance: float) -> Names:
    carriers: Names = defaultdict(tuple)
    for carrier in part.carriers:
        carriers[carrier.tag] += carrier.names
    dims = {dim for dim, _ in carriers}
    locators = {dim: kernel.Locator((tag for tag in carriers if tag[0] == dim), tolerance) for dim in dims}
    names = {}
    for tag in tags:
        if tag in carriers:
            names[tag] = carriers[tag]
        elif tag[0] in dims and (under := locators[tag[0]].at(kernel.points_on(tag, 6))):
            names[tag] = tuple(dict.fromkeys(name for carrier in under for name in carriers[carrier]))
    return names


def _made_unique(names: Names, size: float) -> Names:
    """Pieces that share all their names are counted, as in `top#2/3`. With the total in it, a name vanishes
    rather than moves to another piece when the number of pieces changes."""
    uses = Counter((tag[0], name) for tag, found in names.items() for name in found)
    unique, alike = {}, defaultdict(list)
    for tag, found in names.items():
        if own := next((name for name in found if uses[tag[0], name] == 1), None):
            unique[tag] = (own, *(name for name in found if name != own))
        else:
            alike[tag[0], found[0]].append(tag)
    for (_, name), pieces in alike.items():
        pieces.sort(key=lambda tag: tuple(np.round(_centre(tag) / size + 1e-7 * np.pi, 6)))
        for number, tag in enumerate(pieces, 1):
            unique[tag] = (f"{name}#{number}/{len(pieces)}", *names[tag])
    return {tag: unique[tag] for tag in names}


def _centre(tag: Tag) -> np.ndarray:
    return np.reshape(occ.getBoundingBox(*tag), (2, 3)).mean(axis=0)
