"""Asking for the unit of length of a file that states none."""

from collections.abc import Sequence

from PySide6.QtWidgets import QWidget

from fegui.arrays import Floats
from fegui.gui import widgets
from fegui.gui.dialogs.base import Dialog
from fegui.model.units import format_number

LENGTH_UNITS = {
    "mm": "Millimetres",
    "m": "Metres",
    "cm": "Centimetres",
    "µm": "Micrometres",
    "in": "Inches",
    "ft": "Feet",
}


class UnitDialog(Dialog):
    """`extent` is the size along each axis in the file's own numbers, if it is known."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        question: str,
        confirm: str,
        extent: Floats | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        super().__init__(parent, title, confirm)
        self._extent, self._notes = extent, notes
        self.unit = widgets.Options(LENGTH_UNITS, lambda _: self._describe())
        self.unit.show_value("m" if extent is not None and extent.max() < 5 else "mm")
        self.fill(widgets.label(question), self.unit)
        self.setMinimumWidth(400)
        self._describe()

    def _describe(self) -> None:
        sides = [] if self._extent is None else [format_number(side) for side in self._extent.tolist() if side]
        size = [f"It is then {' × '.join(sides)} {self.unit.value}."] if sides else []
        self.say("\n".join([*size, *self._notes]), True)
