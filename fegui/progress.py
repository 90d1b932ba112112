"""How long work tells its caller how far it is."""

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Progress:
    """Call it with the fraction done and what is happening now."""

    listener: Callable[[float, str], None] | None = None
    start: float = 0.0
    span: float = 1.0
    watcher: Callable[[object], None] | None = None
    """Is shown unfinished results."""

    def __call__(self, fraction: float, activity: str) -> None:
        if self.listener:
            self.listener(self.start + self.span * fraction, activity)

    def part(self, start: float, end: float) -> "Progress":
        """The progress of a stage that takes this stretch of the whole."""
        return replace(self, start=self.start + self.span * start, span=self.span * (end - start))


SILENT = Progress()
