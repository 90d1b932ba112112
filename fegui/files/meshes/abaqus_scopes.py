"""Parts, instances and the assembly of an Abaqus file, each of which numbers its own nodes and elements."""

from dataclasses import dataclass, field

import numpy as np

from fegui.arrays import Floats, Ints, join
from fegui.errors import InputError, suggest
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes import frames
from fegui.files.meshes.abaqus_keywords import Keyword
from fegui.files.meshes.abaqus_types import ORDER, dim_of_unsupported, element_of, is_member, is_rigid
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.labels import ElementTable, Labels
from fegui.files.meshes.node_order import size_of

_BRACKETS = ("PART", "INSTANCE", "ASSEMBLY", "STEP")


@dataclass
class Outline:
    """The keywords of an instance, with its part's first, or those outside all parts and instances."""

    name: str
    keywords: list[Keyword] = field(default_factory=list)
    placement: Keyword | None = None


def outlines(keywords: list[Keyword], draft: Draft) -> list[Outline]:
    """The instances, and last what lies outside them."""
    top = current = Outline("")
    parts: dict[str, Outline] = {}
    instances = []
    unclosed: dict[str, Keyword] = {}
    for keyword in keywords:
        if keyword.name in _BRACKETS:
            unclosed[keyword.name] = keyword
        elif keyword.name.startswith("END"):
            unclosed.pop(keyword.name.removeprefix("END"), None)
        if keyword.name == "PART":
            current = parts[keyword.options.get("NAME", "").upper()] = Outline(keyword.options.get("NAME", "part"))
        elif keyword.name == "INSTANCE":
            part = keyword.required("PART")
            if part.upper() not in parts and not draft.unread:
                known = suggest(part, (outline.name for outline in parts.values()))
                raise InputError(f'line {keyword.line} places the part "{part}", which is not defined. {known}')
            current = Outline(keyword.required("NAME"), [*parts.get(part.upper(), Outline("")).keywords], keyword)
            instances.append(current)
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            current = top
        else:
            current.keywords.append(keyword)
    if unclosed and not draft.unread:
        opening = list(unclosed.values())[-1]
        raise InputError(
            f"the *{opening.name} at line {opening.line} has no *END {opening.name}. The file is truncated."
        )
    return [*(instances or parts.values()), top]


class Scope:
    """Adds an outline's nodes and elements to the draft, where its nodes are numbered from `offset` on.

    `node_sets` and `element_sets` are those named on *NODE and *ELEMENT, as the file's own numbers.
    """

    def __init__(self, outline: Outline, offset: int, has_rigid_bodies: bool, draft: Draft) -> None:
        self.name = outline.name
        self.keywords = outline.keywords
        self.offset = offset
        self.node_sets: list[tuple[str, Ints]] = []
        self.element_sets: list[tuple[str, Ints]] = []
        self.kinds: list[str] = []
        self.nodes, points = self._read_nodes()
        draft.add_nodes(offset + np.arange(len(points)), _placed(points, outline.placement))
        blocks = []
        for keyword in (keyword for keyword in self.keywords if keyword.name == "ELEMENT"):
            kind = keyword.required("TYPE").upper()
            element = element_of(kind)
            # Some programs write plain triangles as rigid elements, but then declare no rigid body.
            if element is None or (has_rigid_bodies and is_rigid(kind)):
                ends = sum(not line.rstrip().endswith(",") for _, line in keyword.lines())
                dim = 0 if element else dim_of_unsupported(kind)
                draft.add_unsupported(kind, dim, ends or len(list(keyword.lines())))
                continue
            if kind == "C3D6" and keyword.first_row_length() == 19:
                element = "wedge18"  # as Gmsh writes it
            labels, nodes = self._read_elements(keyword, element, draft)
            draft.add_elements(element, nodes, is_member(kind))
            blocks.append((element, labels, nodes))
            self.kinds.append(kind)
        self.elements = ElementTable(blocks)

    def _read_nodes(self) -> tuple[Labels, Floats]:
        numbers: list[Ints] = []
        blocks: list[Floats] = [np.zeros((0, 3))]
        origin, axes = _system(None)
        for keyword in self.keywords:
            if keyword.name == "SYSTEM":
                origin, axes = _system(keyword)
            elif keyword.name == "NODE":
                labels, given = keyword.labelled_points()
                match keyword.options.get("SYSTEM", "R").upper():
                    case "C":
                        given = frames.from_cylindrical(given)
                    case "S":
                        given = frames.from_spherical(given[:, 0], given[:, 1], 90 - given[:, 2])
                numbers.append(labels)
                blocks.append(origin + given @ axes)
                if name := keyword.options.get("NSET"):
                    self.node_sets.append((name, labels))
        # A node may be defined again, and then moves.
        labels = join(numbers)
        latest = Labels(labels).find(labels) == np.arange(len(labels))
        return Labels(labels[latest]), np.concatenate(blocks)[latest]

    def _read_elements(self, keyword: Keyword, element: str, draft: Draft) -> tuple[Ints, Ints]:
        rows = keyword.element_rows(size_of(element), may_have_more=ELEMENTS[element].dim == 1)
        labels, nodes = rows[:, 0], self.nodes.find(rows[:, 1:])
        if (nodes < 0).any():
            row, column = np.argwhere(nodes < 0)[0]
            owner = f"element {labels[row]} of {self.name}" if self.name else f"element {labels[row]}"
            raise draft.missing(f"{owner} refers to node {rows[row, 1 + column]}, which is not defined")
        if name := keyword.options.get("ELSET"):
            self.element_sets.append((name, labels))
        return labels, ORDER.from_file(element, nodes + self.offset)


def _system(keyword: Keyword | None) -> tuple[Floats, Floats]:
    """*SYSTEM gives an origin, perhaps a point on the x axis, and perhaps one in the xy plane. Bare, it resets."""
    if keyword is None or not len(rows := keyword.reals(6)):
        return np.zeros(3), np.eye(3)
    origin, towards = rows[0, :3], rows[0, 3:] - rows[0, :3]
    if next(keyword.lines())[1].rstrip(" \t,").count(",") < 3:
        return origin, np.eye(3)
    if len(rows) > 1:
        axes = frames.axes_through(towards, rows[1, :3] - origin)
    else:
        axes = frames.axes_through(towards * [1, 1, 0], np.cross([0, 0, 1], towards))
    if not axes[2].any():
        raise keyword.error("its points lie on one line")
    return origin, axes


def _placed(points: Floats, placement: Keyword | None) -> Floats:
    """An instance is moved by a line of three numbers, and then turned by one of seven: an axis and an angle."""
    if placement is None:
        return points
    for row, (offset, line) in zip(placement.reals(7), placement.lines(), strict=True):
        if line.rstrip(" \t,").count(",") < 3:
            points = points + row[:3]
        elif row[6]:
            if (row[:3] == row[3:6]).all():
                raise placement.error("the axis of rotation has no length", offset)
            points = frames.rotated(points, row[:3], row[3:6], row[6])
    return points
