"""A motion as a whole, beside the one instant that is shown. Needs no VTK."""

from typing import NamedTuple

import numpy as np

from fegui.arrays import Floats
from fegui.model.document import lookup
from fegui.results.motion import History, Path
from fegui.results.result import Result


class Sweep(NamedTuple):
    """Displacements on the result's cut mesh: those that a fitted view holds, and those that are overlaid."""

    visited: tuple[Floats, ...] = ()
    strobed: tuple[Floats, ...] = ()

    def extent(self, rest: Floats, scale: float) -> list[Floats]:
        """Of each shape, enough points to stand for it."""
        shapes = (rest + scale * moved for moved in (*self.visited, *self.strobed))
        return [np.vstack([s[:: len(s) // 200 + 1], s[s.argmin(axis=0)], s[s.argmax(axis=0)]]) for s in shapes]


STILL = Sweep()


def is_large(result: Result) -> bool:
    """Whether it was solved with large displacements, which a magnification would falsify."""
    motion = result.motion
    if isinstance(motion, History):
        return lookup(motion.document, ("studies", result.study, "nonlinear")) is True
    return isinstance(motion, Path)
