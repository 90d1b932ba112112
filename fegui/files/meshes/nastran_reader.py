"""Reading the mesh of a Nastran input file."""

import re
from collections.abc import Iterator

import numpy as np

from fegui.arrays import Ints, join
from fegui.errors import InputError
from fegui.fem.elements import ELEMENTS
from fegui.files.meshes.draft import Draft, passed_over
from fegui.files.meshes.labels import ElementTable
from fegui.files.meshes.nastran_cards import Cards, split_cards
from fegui.files.meshes.nastran_grids import Grids
from fegui.files.meshes.nastran_groups import Groups
from fegui.files.meshes.nastran_types import ELEMENT_CARDS, ORDER, UNSUPPORTED_CARDS
from fegui.files.meshes.node_order import size_of
from fegui.files.text import decode

_BEGIN = re.compile(r"\n[ \t]*BEGIN[ \t]+BULK.*", re.IGNORECASE)
_END = re.compile(r"\n[ \t]*ENDDATA", re.IGNORECASE)
_INCLUDE = re.compile(r"""\n[ \t]*INCLUDE\b[ \t]*('[^']{0,1000}'|.*)""", re.IGNORECASE)
_READ = re.compile(r"GRID$|GRDSET|CORD[12][RCS]|SET[13]?$|BEGIN|#|//")
_TOPICS = {
    "materials": r"MAT",
    "loads": r"FORCE|MOMENT|PLOAD|[DRTS]?LOAD|GRAV|RFORCE|ACCEL|TEMP|DAREA|SPCD|Q[BHV]|TABLED",
    "supports": r"SPC|SUPORT",
    "solution settings": r"PARAM|MDLPRM|EIG|FREQ|TSTEP|NLPARM",
    "properties": r"P(?!LOTEL)",
    "connectors and masses": r"R(BE|BAR|ROD|SPLINE)|MPC|C(ELAS|BUSH|DAMP|VISC|GAP|WELD|FAST|MASS|ONM)",
}


def read(content: bytes) -> Draft:
    text = "\n" + decode(content)
    included = ["".join(name.split("\n")).strip("'\" ") for name in _INCLUDE.findall(text)]
    text = _INCLUDE.sub(lambda include: "\n" * include[0].count("\n"), text)
    draft = Draft(unread=included, either_hand=True)
    begin = _BEGIN.search(text)
    start = begin.end() if begin else 0
    end = _END.search(text, start)
    cards = split_cards(text[start : end.start() if end else None], text.count("\n", 0, start))
    for name, alike in cards.items():
        if " " in name and name.split()[0].rstrip("*") in ("GRID", *ELEMENT_CARDS):
            raise InputError(f"the fields of line {alike.lines[0]} are neither in columns of 8 nor parted by commas.")
    if "GRID" not in cards:
        raise draft.missing("it has no GRID cards, so it holds no Nastran mesh")
    if copies := [alike.lines[0] for name, alike in cards.items() if name.startswith("=")]:
        raise InputError(
            f'line {min(copies)} repeats a card with "=", which is not supported. Save it with every card.'
        )
    if not end and not included:
        _check_ending(text, cards, bool(begin), draft)

    grids = Grids(cards, draft)
    draft.add_nodes(grids.labels.labels, grids.points())
    blocks, properties = [], []
    for name, alike in cards.items():
        if name in UNSUPPORTED_CARDS:
            draft.add_unsupported(name, UNSUPPORTED_CARDS[name], len(alike))
        elif name in ELEMENT_CARDS:
            for element, labels, property_numbers, nodes in _elements(alike, draft):
                draft.add_elements(element, nodes, lines_are_members=True)
                blocks.append((element, labels, nodes))
                properties.append(property_numbers)
    groups = Groups(text, grids.labels, ElementTable(blocks), join(properties), draft)
    groups.add_properties()
    groups.add_sets(cards, text[:start])
    known = ELEMENT_CARDS.keys() | UNSUPPORTED_CARDS.keys()
    draft.skipped += passed_over((name for name in cards if name not in known and not _READ.match(name)), _TOPICS)
    return draft


def _check_ending(text: str, cards: dict[str, Cards], has_begin: bool, draft: Draft) -> None:
    """A file that is meant to be included needs no ENDDATA, and some programs leave it out of a whole deck too."""
    last = max(cards.values(), key=lambda alike: alike.lines[-1]).name
    breaks_off = last == "GRID" or last in ELEMENT_CARDS or not text.endswith("\n")
    if breaks_off and (has_begin or text.startswith("\n$ Created by Gmsh")):
        raise InputError("it breaks off without ENDDATA, so it seems to be truncated. If it is whole, add that line.")
    draft.skipped.append("There is no ENDDATA line, so the file may be truncated. Check that the mesh is whole.")


def _elements(cards: Cards, draft: Draft) -> Iterator[tuple[str, Ints, Ints, Ints]]:
    """For each element that the cards hold: its name, and the labels, properties and nodes."""
    choices = ELEMENT_CARDS[cards.name]
    corners, most, dim = size_of(choices[0]), size_of(choices[-1]), ELEMENTS[choices[0]].dim
    labels = cards.ints(0, 1)[:, 0]
    # These two cards name a material and no property.
    properties = np.zeros_like(labels) if cards.name in ("CONROD", "CTRIAX6") else _property_numbers(cards)
    nodes = cards.ints(1 if cards.name == "CONROD" else 2, most)
    if cards.name == "CTRIAX6":
        nodes = nodes[:, [0, 2, 4, 1, 3, 5]]
    given = nodes != 0
    if (short := ~given[:, :corners].all(axis=1)).any():
        line = cards.lines[short.argmax()]
        raise InputError(f"the {cards.name} at line {line} has fewer than {corners} nodes. It is truncated or damaged.")
    left = np.ones(len(cards), bool)
    if dim == 3:
        left = cards.text(2 + most, 1)[:, 0] == b""
        draft.add_unsupported(f"{cards.name} with more than {most} nodes", dim, int((~left).sum()))
    for element in choices:
        chosen = left & (given == (np.arange(most) < size_of(element))).all(axis=1)
        left &= ~chosen
        yield element, labels[chosen], properties[chosen], ORDER.from_file(element, nodes[chosen, : size_of(element)])
    draft.add_unsupported(f"{cards.name} with only some of its mid-side nodes", dim, int(left.sum()))


def _property_numbers(cards: Cards) -> Ints:
    """OptiStruct allows a word in place of the number; such a property makes no group."""
    fields = cards.text(1, 1)[:, 0]
    return np.where(np.strings.isdigit(fields), fields, b"0").astype(np.int64)
