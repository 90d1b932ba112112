"""Groups in a Nastran file: properties and sets, with the names that preprocessors leave in comments."""

import re
from collections.abc import Iterator

import numpy as np

from fegui.arrays import Ints, join
from fegui.files.meshes.draft import Draft
from fegui.files.meshes.labels import ElementTable, Labels
from fegui.files.meshes.nastran_cards import Cards
from fegui.files.meshes.scanning import places_by_value

# Later patterns win: HyperMesh's components and properties, then Femap, NX, ANSA and Patran.
_PROPERTY_NAMES = (
    r'\$HMNAME COMP +(?P<id>\d+) *"(?P<name>[^"\n]*)"(?! *\d+ *")',
    r'\$HMNAME PROP +(?P<id>\d+) *"(?P<name>[^"\n]*)"',
    r"\$ (?:Femap|FEMAP)[\w ]* Property (?P<id>\d+) : (?P<name>.*)",
    r"\$\* +Property: +(?P<id>\d+) +name: (?P<name>.*)",
    r"\$ANSA_NAME_COMMENT;(?P<id>\d+);P\w+;(?P<name>[^;\n]*)",
    r"\$ Elements and Element Properties for region : (?P<name>.*)\n(?:\$.*\n)*P[A-Z]+\*?[ ,]+(?P<id>\d{1,8})",
)
_SET_NAME = re.compile(r'\$HMSET +(\d+) +(\d+) *"([^"\n]*)"')
_CASE_SET = re.compile(r"^[ \t]*SET[ \t]*(\d+)[ \t]*=((?:.*,[ \t]*\n)*.*)", re.MULTILINE)
_REQUESTS = {"GRID": "DISP|VELO|ACCE|SPCF|MPCF|OLOA|GPFO|THER", "ELEM": "STRE|STRA|FORC|ELFO|ELST|ESE|FLUX"}


class Groups:
    """`properties` has the property number of each element, or 0."""

    def __init__(self, text: str, nodes: Labels, elements: ElementTable, properties: Ints, draft: Draft) -> None:
        self._text = text
        self._labels = {"GRID": nodes, "ELEM": elements.labels, "PROP": Labels(np.unique(properties))}
        self._elements = elements
        self._properties = properties
        self._draft = draft

    def add_properties(self) -> None:
        matches = (match for pattern in _PROPERTY_NAMES for match in re.finditer(pattern, self._text))
        names = {int(match["id"]): match["name"].strip() for match in matches}
        for number, places in places_by_value(self._properties):
            if number:
                self._add(names.get(number) or f"property {number}", "ELEM", places)

    def add_sets(self, cards: dict[str, Cards], case_control: str) -> None:
        named = {int(number): (kind, name.strip()) for number, kind, name in _SET_NAME.findall(self._text)}
        incomplete = []
        for number, stated, words in _sets(cards, re.sub(r"\$.*", "", case_control).upper()):
            code, name = named.get(number, ("", ""))
            name = name or f"set {number}"
            stated = stated or {"1": "GRID", "2": "ELEM"}.get(code, "")
            found = {kind: _members(words, self._labels[kind]) for kind in ([stated] if stated else ["GRID", "ELEM"])}
            # A set that does not say what it lists is taken for whatever its numbers fit.
            fitting = [kind for kind, (places, whole) in found.items() if whole and len(places)]
            if not fitting:
                incomplete.append(name)
            for kind in fitting or list(found)[:1]:
                suffix = {"GRID": " (nodes)", "ELEM": " (elements)"}[kind] if len(fitting) > 1 else ""
                self._add(name + suffix, kind, found[kind][0])
        self._draft.note_incomplete(incomplete)

    def _add(self, name: str, kind: str, places: Ints) -> None:
        if kind == "GRID":
            self._draft.add_to_group(name, "vertex", self._labels[kind].labels[places, None])
            return
        if kind == "PROP":
            places = np.flatnonzero(np.isin(self._properties, self._labels[kind].labels[places]))
        for _, element, nodes in self._elements.at(places):
            self._draft.add_to_group(name, element, nodes)


def _sets(cards: dict[str, Cards], case_control: str) -> Iterator[tuple[int, str, list[str]]]:
    """Each set's number, what it lists if that is stated, and its entries."""
    for name in ("SET1", "SET3", "SET"):
        for index in range(len(cards.get(name, ()))):
            number, kind, *words = [*cards[name].words(index), "", ""]
            if name == "SET1":
                kind, words = "", [kind, *words]
            entries = [word for word in words if word not in ("", "LIST", "SKIN")]
            if number.isdecimal() and kind in ("", "GRID", "ELEM", "PROP") and _is_list(entries):
                yield int(number), kind, entries
    for number, listing in _CASE_SET.findall(case_control):
        if _is_list(entries := listing.replace(",", " ").split()):
            users = [
                kind
                for kind, requests in _REQUESTS.items()
                if re.search(rf"^[ \t]*(?:{requests}).*=[ \t]*{number}[ \t]*$", case_control, re.MULTILINE)
            ]
            yield int(number), users[0] if len(users) == 1 else "", entries


def _is_list(words: list[str]) -> bool:
    """Other sets hold frequencies, times, formulas or ALL."""
    return bool(words) and all(word.isdecimal() or word in ("THRU", "BY", "EXCEPT") for word in words)


def _members(words: list[str], labels: Labels) -> tuple[Ints, bool]:
    """The places of the entries, and whether all that are named singly exist. A range may have gaps."""
    singles, spans, excepted = [], [], []
    excepting, span = False, range(0)
    for exception, first, last, step in re.findall(r"(EXCEPT )?(\d+)(?: THRU (\d+)(?: BY (\d+))?)?", " ".join(words)):
        # Exceptions go on for as long as they fall within the range before them.
        excepting = (excepting or bool(exception)) and int(first) in span
        if excepting:
            excepted.append(labels.within(int(first), int(last or first)))
        elif last:
            span = range(int(first), int(last) + 1)
            spans.append(labels.within(int(first), int(last), int(step or 1) or 1))
        else:
            singles.append(int(first))
    places = labels.find(join([np.array(singles, np.int64), np.setdiff1d(join(spans), join(excepted))]))
    return places[places >= 0], bool((places >= 0).all())
