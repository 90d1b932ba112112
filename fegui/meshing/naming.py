"""Names for every point, edge, face and solid that stay the same when dimensions change.

An entity has many names, so that one that was stored still finds it after later features have changed its surroundings.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import islice, product

import numpy as np

from fegui.meshing import boxes, kernel
from fegui.meshing.carriers import Carriers
from fegui.meshing.kernel import Tag, occ
from fegui.meshing.parts import Named, Names, Part
from fegui.model.regions import ENTITY_NOUNS

_MOST_COMBINATIONS = 64


def name_entities(parts: Sequence[Part]) -> dict[Tag, Names]:
    """The names of everything in the parts' bodies. The first name of each belongs to no other of its dimension.

    A piece that two bodies share is the later one's.
    """
    occ.synchronize()
    return _Namer(parts).unique_names()


class _Namer:
    def __init__(self, parts: Sequence[Part]) -> None:
        self._bodies = {body.tag: body.names for part in parts for body in part.bodies}
        self._tags = kernel.closure(self._bodies)
        self._tolerance = kernel.tolerance_of(self._bodies)
        self._closure = cache(lambda tag: kernel.closure([tag]))
        self._box = cache(lambda tag: kernel.boxes_of([tag]))
        self._rank = {name: i for i, name in enumerate(n for p in parts for c in p.carriers for n in c.names)}
        self._under: dict[Tag, list[Named]] = defaultdict(list)
        for part in parts:
            carriers = Carriers(part.carriers, self._tolerance)
            for tag in kernel.closure(part.tags):
                self._under[tag] += carriers.under(tag)
        self._names: dict[Tag, list[str]] = {
            tag: [*self._bodies.get(tag, ()), *(name for carrier in self._under[tag] for name in carrier.names)]
            for tag in self._tags
        }
        self._facets_at: dict[Tag, list[Tag]] = defaultdict(list)
        for body in sorted(self._bodies, key=lambda tag: -tag[0]):
            self._name_within(body)

    def unique_names(self) -> dict[Tag, Names]:
        names = {tag: list(dict.fromkeys(found)) for tag, found in self._names.items()}
        self._tell_apart_by_neighbours(names)
        uses = _uses(names)
        unique, alike = {}, defaultdict(list)
        for tag, found in names.items():
            if own := next((name for name in found if uses[tag[0], name] == 1), None):
                unique[tag] = (own, *(name for name in found if name != own))
            else:
                alike[tag[0], min(found, key=lambda name: uses[tag[0], name])].append(tag)
        for (_, name), pieces in alike.items():
            # With the total in it, a name vanishes rather than moves to another piece when their number changes.
            pieces.sort(key=lambda tag: tuple(np.round(self._box(tag)[0].mean(axis=0) / self._tolerance + 0.1 * np.pi)))
            for number, tag in enumerate(pieces, 1):
                unique[tag] = (f"{name}#{number}/{len(pieces)}", *names[tag])
        return {tag: unique[tag] for tag in self._tags}

    def _name_within(self, body: Tag) -> None:
        """An edge or corner is named after the body's facets that meet there."""
        around: dict[Tag, list[Tag]] = defaultdict(list)
        inner = self._closure(body)[1:]
        for facet in (tag for tag in inner if tag[0] == body[0] - 1):
            self._names[facet] = self._names[facet] or [f"{self._bodies[body][0]}.{ENTITY_NOUNS[facet[0]]}"]
            for tag in self._closure(facet)[1:]:
                around[tag].append(facet)
        for tag in inner:
            self._facets_at[tag] += around[tag]
            if around[tag]:
                self._names[tag] += _meetings([self._words(facet, tag) for facet in around[tag]], tag[0])
            elif not self._names[tag]:
                self._names[tag] = [f"{self._bodies[body][0]}.{ENTITY_NOUNS[tag[0]]}"]

    def _words(self, facet: Tag, near: Tag) -> list[str]:
        """A facet's names. Of one that several have merged into, those that belong near the given entity."""
        under = self._under[facet]
        if len(under) > 1:
            theirs = np.concatenate([self._box(carrier.tag) for carrier in under])
            close = np.flatnonzero(boxes.touching(theirs, self._box(near)[0], self._tolerance))
            if close.size:
                return [*self._bodies.get(facet, ()), *(name for index in close for name in under[index].names)]
        return self._names[facet]

    def _tell_apart_by_neighbours(self, names: dict[Tag, list[str]]) -> None:
        """Pieces with no name of their own get one such as `top at left`, if no other piece of `top` touches `left`."""
        uses = _uses(names)
        nameless = [tag for tag, found in names.items() if all(uses[tag[0], name] > 1 for name in found)]
        wanted = {(tag[0], name) for tag in nameless for name in names[tag]}
        offers = {}
        for tag, found in names.items():
            if shared := [name for name in found if (tag[0], name) in wanted]:
                words = sorted(set(self._neighbours(tag)) - {*found}, key=lambda word: (self._rank.get(word, 0), word))
                offers[tag] = [f"{name} at {word}" for name in shared for word in words]
        uses = _uses(offers)
        for tag, found in offers.items():
            names[tag] += [name for name in found if uses[tag[0], name] == 1]

    def _neighbours(self, tag: Tag) -> Iterator[str]:
        inner = self._closure(tag)
        own_facets = [low for low in inner if low[0] == tag[0] - 1] if tag in self._bodies and tag[0] > 1 else []
        facets = own_facets or {facet for low in inner for facet in self._facets_at[low]} - {tag}
        return (word for facet in facets for word in self._words(facet, tag))


def _meetings(words_of_facets: Iterable[list[str]], dim: int) -> list[str]:
    combinations = [sorted(set(words)) for words in islice(product(*words_of_facets), _MOST_COMBINATIONS)]
    combinations.sort(key=lambda words: -len(words))
    return [" & ".join(words) if len(words) > 1 else f"{words[0]}.{ENTITY_NOUNS[dim]}" for words in combinations]


def _uses(names: dict[Tag, list[str]]) -> Counter[tuple[int, str]]:
    return Counter((tag[0], name) for tag, found in names.items() for name in found)
