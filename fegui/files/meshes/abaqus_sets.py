"""The node sets, element sets and surfaces of an Abaqus file, as groups."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fegui.arrays import Ints, join
from fegui.files.meshes.abaqus_keywords import Keyword, fields_of
from fegui.files.meshes.abaqus_scopes import Scope
from fegui.files.meshes.abaqus_types import is_continuum, numbered_sides, side_called
from fegui.files.meshes.draft import Draft, listed
from fegui.files.meshes.labels import Labels, first_alike
from fegui.files.meshes.scanning import whole

_Members = dict[Scope, Ints]
"""Places among the nodes, or among the elements, of each scope."""

_NOT_NUMERIC = re.compile(r"[^\d\s,]")


@dataclass
class _Set:
    name: str
    members: _Members = field(default_factory=dict)
    facets: list[tuple[str, Ints]] = field(default_factory=list)
    hidden: bool = False

    def add(self, members: _Members) -> None:
        for scope, places in members.items():
            self.members[scope] = np.unique(join([self.members.get(scope, places[:0]), places]))


class Sets:
    """Names are compared without regard to case. Each scope has its own NSET, ELSET and SURFACE names."""

    def __init__(self, scopes: list[Scope]) -> None:
        self._instances = {scope.name.upper(): scope for scope in scopes if scope.name}
        self._sets: dict[tuple[Scope, str, str], _Set] = {}
        self._incomplete: list[str] = []
        self._unread: list[str] = []
        for scope in scopes:
            for kind, given in (("NSET", scope.node_sets), ("ELSET", scope.element_sets)):
                for name, labels in given:
                    self._named(scope, kind, name).add(self._find(scope, kind, labels, name))
            for keyword in scope.keywords:
                if keyword.name in ("NSET", "ELSET"):
                    self._read_set(scope, keyword)
            for keyword in scope.keywords:
                if keyword.name == "SURFACE":
                    self._read_surface(scope, keyword)

    def add_to(self, draft: Draft) -> None:
        """An instance's set keeps its plain name unless another scope has that name too."""
        shown = {key: found for key, found in self._sets.items() if not found.hidden}
        owners = Counter(name for _, name in {(scope, name) for scope, _, name in shown})
        spellings: dict[tuple[Scope, str], str] = {}
        for (scope, kind, name), found in shown.items():
            qualified = f"{scope.name}.{found.name}" if scope.name and owners[name] > 1 else found.name
            group = spellings.setdefault((scope, name), qualified)
            for element, nodes in found.facets:
                draft.add_to_group(group, element, nodes)
            for owner, places in found.members.items():
                if kind == "ELSET":
                    for _, element, nodes in owner.elements.at(places):
                        draft.add_to_group(group, element, nodes)
                else:
                    draft.add_to_group(group, "vertex", owner.offset + places[:, None])
        draft.note_incomplete(self._incomplete)
        if self._unread:
            draft.skipped.append(f"Surfaces that are not made of faces or nodes were not read: {listed(self._unread)}.")

    def _named(self, scope: Scope, kind: str, name: str) -> _Set:
        return self._sets.setdefault((scope, kind, name.upper()), _Set(name))

    def _read_set(self, scope: Scope, keyword: Keyword) -> None:
        kind, name = keyword.name, keyword.required(keyword.name)
        found = self._named(scope, kind, name)
        source = self._instances.get(keyword.options["INSTANCE"].upper()) if "INSTANCE" in keyword.options else scope
        if source is None:
            self._incomplete.append(name)
        elif kind == "NSET" and "ELSET" in keyword.options:
            for owner, places in self._resolve(source, "ELSET", [keyword.options["ELSET"]], name).items():
                found.add({owner: join([nodes for _, _, nodes in owner.elements.at(places)]) - owner.offset})
        elif any(option.startswith("GEN") for option in keyword.options):
            labels = _labels(source, kind)
            spans = [
                labels.within(first, last or first, abs(step) or 1) for first, last, step in whole(keyword.reals(3))
            ]
            found.add({source: labels.find(join(spans))})
        elif _NOT_NUMERIC.search(keyword.data):
            entries = [entry for _, line in keyword.lines() for entry in fields_of(line)]
            found.add(self._resolve(source, kind, entries, name))
        else:
            found.add(self._find(source, kind, keyword.integers(), name))

    def _read_surface(self, scope: Scope, keyword: Keyword) -> None:
        name = keyword.required("NAME")
        made_of = keyword.options.get("TYPE", "ELEMENT").upper()
        if made_of not in ("ELEMENT", "NODE") or {"COMBINE", "CROP"} & keyword.options.keys():
            self._unread.append(name)
            return
        surface = self._named(scope, "SURFACE", name)
        by_face: dict[str, list[str]] = {}
        for _, line in keyword.lines():
            entry, face = [*fields_of(line), ""][:2]
            by_face.setdefault(face.upper(), []).append(entry)
        for face, entries in by_face.items():
            if made_of == "NODE":
                surface.add(self._resolve(scope, "NSET", entries, name))
                continue
            for owner, places in self._resolve(scope, "ELSET", entries, name).items():
                surface.facets += self._facets(owner, places, face, name)
            for entry in entries:
                # Abaqus/CAE makes such a set for each face number of a surface; it means nothing to the user.
                if entry.startswith("_") and (helper := self._sets.get((scope, "ELSET", entry.upper()))):
                    helper.hidden = True

    def _facets(self, scope: Scope, places: Ints, face: str, name: str) -> Iterator[tuple[str, Ints]]:
        all_sides: dict[str, list[Ints]] = {}
        for block, element, nodes in scope.elements.at(places):
            if not face and is_continuum(scope.kinds[block], element):
                for side, columns in numbered_sides(element):
                    all_sides.setdefault(side.name, []).append(nodes[:, columns])
            elif called := side_called(face, scope.kinds[block], element):
                yield called[0].name, nodes[:, called[1]]
            else:
                self._incomplete.append(name)
        # Without a face number, the free faces are meant.
        for facet, pieces in all_sides.items():
            nodes = np.concatenate(pieces)
            first = first_alike(nodes)
            yield facet, nodes[np.bincount(first)[first] == 1]

    def _find(self, scope: Scope, kind: str, labels: Ints, name: str) -> _Members:
        places = _labels(scope, kind).find(labels)
        # Some programs pad the last line with zeros.
        if ((places < 0) & (labels != 0)).any():
            self._incomplete.append(name)
        return {scope: places[places >= 0]}

    def _resolve(self, scope: Scope, kind: str, entries: list[str], name: str) -> _Members:
        """Entries are numbers and names of sets, either of which may follow the name of an instance and a dot."""
        found = _Set(name)
        numbers: dict[Scope, list[int]] = {}
        for entry in dict.fromkeys(entry.upper() for entry in entries):
            prefix, _, rest = entry.rpartition(".")
            owner = scope
            if (scope, kind, entry) not in self._sets and prefix.removeprefix("ASSEMBLY.") in self._instances:
                owner, entry = self._instances[prefix.removeprefix("ASSEMBLY.")], rest
            if entry.isdecimal():
                numbers.setdefault(owner, []).append(int(entry))
            elif (owner, kind, entry) in self._sets:
                found.add(self._sets[owner, kind, entry].members)
            else:
                self._incomplete.append(name)
        for owner, labels in numbers.items():
            found.add(self._find(owner, kind, np.array(labels, np.int64), name))
        return found.members


def _labels(scope: Scope, kind: str) -> Labels:
    return scope.nodes if kind == "NSET" else scope.elements.labels
