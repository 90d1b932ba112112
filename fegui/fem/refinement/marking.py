"""Which cells to split or merge, so that the error is spread evenly over the cells."""

from dataclasses import dataclass

import numpy as np

from fegui.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Marking:
    """`errors` are squared, so that they add up. `room` is how often each cell may still be split."""

    errors: Floats
    room: Ints
    order: int
    dim: int
    steps_per_level: int

    def stuck(self, allowed: float) -> Mask:
        """Cells at the level limit that have more than an even share of the allowed error.

        They lie at singularities. Left in the budget, they would have the whole mesh refined in vain.
        """
        return (self.room <= 0) & (self.errors > allowed / len(self.errors))

    def steps(self, target: float, allowed: float, coarsen: bool = False) -> Ints:
        """The fewest splits that should bring the error of the cells that are not stuck down to `target`."""
        errors = np.maximum(np.where(self.stuck(allowed), 0, self.errors), 1e-30 * target)
        most = np.clip(self.room, 0, 2 * self.steps_per_level)
        # In a smooth field a split leaves this much of a cell's error, shared among this many children.
        left, children = 4.0 ** (-self.order / self.steps_per_level), 2.0 ** (self.dim / self.steps_per_level)
        splits = np.log(errors) / np.log(children / left)

        def steps_for(share: float) -> Ints:
            steps = np.minimum(np.ceil(splits - share), most)
            # A merge needs some slack, or cells would merge and split by turns.
            merges = np.clip(np.ceil(splits - share + 0.5), -self.steps_per_level, 0) * coarsen
            return np.where(steps > 0, steps, merges * ~self.stuck(allowed)).astype(int)

        # Far below an even share of the target, splitting gains nothing, however much the worst cells lack.
        low = np.log(1e-2 * target / len(errors)) / np.log(children / left)
        high = max(splits.max(), low) + 2 * self.steps_per_level
        floor = float((errors * left**most)[splits - low > most].sum())
        for _ in range(40):
            middle = (low + high) / 2
            low, high = (
                (middle, high)
                if (errors * left ** steps_for(middle)).sum() <= max(target, 2 * floor)
                else (low, middle)
            )
        return steps_for(low)
