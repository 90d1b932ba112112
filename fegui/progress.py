"""How long work tells its caller how far it is."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """Call it with the fraction done and what is happening now."""

    listener: Callable[[float, str], None] | None = None
    start: float = 0.0
    span: float = 1.0

    def __call__(self, fraction: float, activity: str) -> None:
        if self.listener:
            self.listener(self.start + self.span * fraction, activity)

    def part(self, start: float, end: float) -> "Progress":
        """The progress of a stage that takes this stretch of the whole."""
        return Progress(self.listener, self.start + self.span * start, self.span * (end - start))


SILENT = Progress()
