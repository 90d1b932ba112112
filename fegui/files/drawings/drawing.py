"""What a drawing file holds."""

from dataclasses import dataclass

from fegui.files.drawings.curves import Curve


@dataclass(frozen=True)
class Drawing:
    name: str
    unit: float | None
    """Metres per drawing unit, or None when the file states none."""
    layers: dict[str, tuple[Curve, ...]]
    """The curves, in drawing units, of each layer that has any."""
    hidden: frozenset[str] = frozenset()
    """The layers left out unless they are asked for: off, frozen, Defpoints, or nothing but construction lines."""
    skipped: tuple[str, ...] = ()
    """Sentences on what was passed over."""
