"""What a feature builds in the kernel: bodies, and the named shapes that their boundaries lie on."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from fegui.meshing.kernel import Tag, occ

Names = tuple[str, ...]
Motion = Callable[[list[Tag]], list[Tag]]
"""Moves shapes, and returns what they have become."""


class Named(NamedTuple):
    """`outgrown` marks a carrier that a face or edge may reach beyond, since a union or a fillet has enlarged it."""

    tag: Tag
    names: Names
    outgrown: bool = False


@dataclass(frozen=True)
class Part:
    """Booleans renumber everything, so names are not tracked through them. The `carriers` stay as they were
    first built, and whatever lies on one in the end takes its names."""

    bodies: tuple[Named, ...]
    carriers: tuple[Named, ...] = ()

    @classmethod
    def of(cls, tags: Iterable[Tag], names: Iterable[str], carriers: Iterable[Named]) -> "Part":
        distinct_names = tuple(dict.fromkeys(names))
        return cls(tuple(Named(tag, distinct_names) for tag in tags), tuple(dict.fromkeys(carriers)))

    @property
    def tags(self) -> list[Tag]:
        return [body.tag for body in self.bodies]

    @property
    def dim(self) -> int:
        return self.bodies[0].tag[0]

    @property
    def shared_names(self) -> list[str]:
        """The names that all its bodies have."""
        return [name for name in self.bodies[0].names if all(name in body.names for body in self.bodies)]

    def with_body_names(self, rename: Callable[[Names], Iterable[str]]) -> "Part":
        renamed = (Named(body.tag, tuple(dict.fromkeys(rename(body.names)))) for body in self.bodies)
        return Part(tuple(renamed), self.carriers)

    def copy(self, motion: Motion, rename: Callable[[Names], Names]) -> "Part":
        originals = [*self.bodies, *self.carriers]
        tags = motion([occ.copy([original.tag])[0] for original in originals])
        copies = [old._replace(tag=tag, names=rename(old.names)) for tag, old in zip(tags, originals, strict=True)]
        return Part(tuple(copies[: len(self.bodies)]), tuple(copies[len(self.bodies) :]))


def outgrown(carriers: Iterable[Named]) -> tuple[Named, ...]:
    return tuple(carrier._replace(outgrown=True) for carrier in carriers)
