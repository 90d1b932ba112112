"""Edits that add what was drawn. Open chains join up, closed outlines become faces, and inner ones holes."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fegui.arrays import Floats
from fegui.errors import InputError
from fegui.model import edits, features
from fegui.model.document import COLLECTIONS, Document
from fegui.model.model import Model
from fegui.model.outlines import cross, encloses
from fegui.workspace import shaping
from fegui.workspace.applying import Edit
from fegui.workspace.sketch.sheet import Mark, Sheet, contour, is_open


@dataclass(frozen=True)
class Chain:
    """`bends` has one entry an edge: the point that its arc passes through, or None."""

    marks: tuple[Mark, ...]
    bends: tuple[Mark | None, ...]
    radii: dict[int, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, sheet: Sheet, feature: features.Polyline) -> "Chain":
        table = sheet.table(feature)
        through = {
            arc.edge: sheet.mark(raw["through"]) for arc, raw in zip(feature.arcs, table.get("arcs", []), strict=True)
        }
        radii = {f.point: raw["radius"] for f, raw in zip(feature.fillets, table.get("fillets", []), strict=True)}
        marks = [sheet.mark(point) for point in table["points"]]
        marks += marks[:1] * feature.closed
        return cls(tuple(marks), tuple(through.get(edge) for edge in range(len(marks) - 1)), radii)

    @property
    def is_closed(self) -> bool:
        return len(self.marks) > 2 and coincide(self.marks[0], self.marks[-1])

    def reversed(self) -> "Chain":
        return Chain(self.marks[::-1], self.bends[::-1], {len(self.bends) - i: r for i, r in self.radii.items()})

    def then(self, other: "Chain") -> "Chain":
        later = {len(self.bends) + point: radius for point, radius in other.radii.items()}
        return Chain(self.marks + other.marks[1:], self.bends + other.bends, self.radii | later)

    def table(self) -> dict[str, Any]:
        marks = self.marks[:-1] if self.is_closed else self.marks
        arcs = [{"edge": edge, "through": list(bend.raw)} for edge, bend in enumerate(self.bends) if bend]
        fillets = [{"point": point, "radius": radius} for point, radius in sorted(self.radii.items())]
        table = {"kind": "polygon" if self.is_closed else "polyline", "points": [list(mark.raw) for mark in marks]}
        return table | {key: rows for key, rows in (("arcs", arcs), ("fillets", fillets)) if rows}


def coincide(first: Mark, second: Mark) -> bool:
    return bool(np.allclose(first.at, second.at, rtol=1e-9, atol=1e-15))


def loose_ends(sheet: Sheet) -> list[tuple[features.Polyline, Chain]]:
    """The open chains that a new one may join: those that nothing has been built on."""
    free = shaping.bodies(sheet.model)
    chains = (shape for shape in sheet.shapes if isinstance(shape, features.Polyline) and is_open(shape))
    return [(shape, Chain.of(sheet, shape)) for shape in chains if any(shape is body for body in free)]


def with_chain(sheet: Sheet, chain: Chain) -> Edit:
    absorbed: list[features.Polyline] = []
    for feature, old in loose_ends(sheet):
        joints = (old.then(new) for new in (chain, chain.reversed()) if coincide(old.marks[-1], new.marks[0]))
        before = (new.then(old) for new in (chain, chain.reversed()) if coincide(new.marks[-1], old.marks[0]))
        if not chain.is_closed and (joined := next(joints, None) or next(before, None)):
            chain = joined
            absorbed.append(feature)
    document = sheet.model.document
    for feature in reversed(absorbed):
        document = edits.with_value(document, feature.where, None)
    # Edges may have been renumbered, so what was picked on the old chains must not move to others.
    taken = [*COLLECTIONS["geometry"].names(document), *_names_in_regions(sheet.model)]
    return with_shape(sheet, chain.table(), edits.free_name("outline" if chain.is_closed else "line", taken), document)


def with_rectangle(sheet: Sheet, first: Mark, second: Mark) -> Edit:
    if np.isclose(first.at, second.at, rtol=1e-9, atol=0).any():
        raise InputError("A rectangle needs both a width and a height.")
    return with_shape(sheet, {"kind": "rectangle", **rectangle_keys(sheet, first, second)}, "rectangle")


def rectangle_keys(sheet: Sheet, first: Mark, second: Mark) -> dict[str, Any]:
    ends = [(first, second) if first.at[axis] < second.at[axis] else (second, first) for axis in (0, 1)]
    return {
        "corner": [low.raw[axis] for axis, (low, _) in enumerate(ends)],
        "size": [sheet.sum(high.raw[axis], low.raw[axis], -1) for axis, (low, high) in enumerate(ends)],
    }


def with_shape(sheet: Sheet, table: dict[str, Any], name: str, document: Document | None = None) -> Edit:
    """Raises `InputError` if it is not a valid shape."""
    model = Model(sheet.model.document if document is None else document, sheet.model.files)
    shape = checked(sheet, {"name": name, **table, **sheet.placement})
    neighbours = (
        [] if is_open(shape) else [s for s in Sheet(model, sheet.plane, sheet.raw_offset).shapes if not is_open(s)]
    )
    ring = contour(shape)
    around = sorted((other for other in neighbours if _lies_in(ring, contour(other))), key=lambda s: _area(contour(s)))
    removed = {name for feature in model.features if isinstance(feature, features.Subtract) for name in feature.remove}
    is_hole = bool(around) and around[0].name not in removed
    name = edits.free_name("hole" if is_hole else name, COLLECTIONS["geometry"].names(model.document))
    table = {"kind": table["kind"], "name": name, **table, **sheet.placement}
    if is_hole:
        return _with_hole(model, around[0], table)
    document, where = edits.with_item(model.document, "geometry", table)
    free = {body.name for body in shaping.bodies(model)}
    if holes := [other.name for other in neighbours if other.name in free and _lies_in(contour(other), ring)]:
        document = edits.with_item(document, "geometry", {"kind": "subtract", "from": name, "remove": holes}, "face")[0]
    return document, where


def checked(sheet: Sheet, table: dict[str, Any]) -> features.Flat:
    try:
        shape = COLLECTIONS["geometry"].read(table, sheet.model.scope, ())
    except InputError as error:
        raise InputError(error.problems[0].message) from error
    assert isinstance(shape, features.Flat)
    return shape


def _with_hole(model: Model, parent: features.Flat, table: dict[str, Any]) -> Edit:
    """The hole goes in before whatever is built on its face, so that an extrusion gets it too."""
    cuts = (f for f in model.features if isinstance(f, features.Subtract) and f.source == parent.name)
    if cut := next(cuts, None):
        index = int(cut.where[-1])
        document = edits.with_value(model.document, (*cut.where, "remove"), [*cut.remove, table["name"]])
    else:
        index = int(parent.where[-1]) + 1
        face = edits.free_name("face", COLLECTIONS["geometry"].names(model.document))
        document = edits.with_references(model.document, "geometry", parent.name, face)
        document = shaping.inserted(
            document, index, {"kind": "subtract", "name": face, "from": parent.name, "remove": [table["name"]]}
        )
    return shaping.inserted(document, index, table), ("geometry", index)


def _names_in_regions(model: Model) -> list[str]:
    chosen = (region.choice[1] for region in model.regions.values() if region.group is None)
    return [
        name.split(".")[0] for names in chosen if isinstance(names, tuple) for name in names if isinstance(name, str)
    ]


def _lies_in(inner: Floats, outer: Floats) -> bool:
    """Inside it, and clear of it: an outline that touches another is a body of its own."""
    points = np.linspace(inner[:-1], inner[1:], 8, endpoint=False).reshape(-1, 2)
    nudges = 1e-6 * np.ptp(outer) * np.array([[1, 0.3], [-0.3, 1], [-1, -0.3], [0.3, -1]])
    return bool(encloses(outer, (points[:, None] + nudges).reshape(-1, 2)).all())


def _area(ring: Floats) -> float:
    return abs(float(cross(ring[:-1], ring[1:]).sum())) / 2
