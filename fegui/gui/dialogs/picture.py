"""Choosing the size of a screenshot."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QCheckBox, QSpinBox, QWidget

from fegui.gui import widgets
from fegui.gui.dialogs.base import Dialog
from fegui.view.pictures import LARGEST, SMALLEST


class PictureDialog(Dialog):
    def __init__(self, parent: QWidget, viewport: QSize, has_chart: bool = False) -> None:
        super().__init__(parent, "Export a screenshot", "Save…")
        width, height = viewport.width(), viewport.height()
        sizes = {
            (2 * width, 2 * height): "Twice the viewport",
            (width, height): "As the viewport",
            (1920, 1080): "Full HD",
            (3840, 2160): "4K",
        }
        self.sides = [QSpinBox(minimum=SMALLEST, maximum=LARGEST, suffix=" px") for _ in range(2)]
        self.white = QCheckBox("White background")
        self.white.setChecked(True)
        self.chart = widgets.checkbox("Add the chart below", "It makes the picture taller")
        self.chart.setEnabled(has_chart)
        form = widgets.form_layout()
        form.addRow("Size", widgets.Options(sizes, self._set).fitted())
        form.addRow("Width", self.sides[0])
        form.addRow("Height", self.sides[1])
        form.addRow("", self.white)
        form.addRow("", self.chart)
        self.fill(form)
        self.message.hide()
        self._set(next(iter(sizes)))

    @property
    def picture_size(self) -> tuple[int, int]:
        return self.sides[0].value(), self.sides[1].value()

    def _set(self, size: tuple[int, int]) -> None:
        for box, side in zip(self.sides, size, strict=True):
            box.setValue(side)
