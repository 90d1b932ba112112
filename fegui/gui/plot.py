"""A chart in the window's colours."""

import html
from collections.abc import Iterable
from itertools import cycle

import pyqtgraph as pg
from PySide6.QtCore import QEvent

from fegui.arrays import Floats
from fegui.model.units import format_number
from fegui.view.colours import ACCENT

CURVE_COLOURS = (ACCENT, "#e0561c", "#1f9d61", "#a545d1", "#d92f45", "#12a0a8", "#8a6d1a")


def _key_to(names: Iterable[str]) -> str:
    """Rich text that names curves in their colours."""
    return " &nbsp;".join(
        f'<span style="color: {colour}">━&nbsp;{html.escape(name)}</span>'
        for name, colour in zip(names, cycle(CURVE_COLOURS))
        if name
    )


class _ValueAxis(pg.AxisItem):
    def logTickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        """Labels at every tick would run into each other towards the end of each decade."""
        length = self.height() if self.orientation == "left" else self.width() / 3
        pixels_per_decade = length / (abs(self.range[1] - self.range[0]) or 1)
        digits = range(1, 10) if pixels_per_decade > 320 else (1, 2, 5) if pixels_per_decade > 55 else (1,)
        return [format_number(10**value, 3) if round(10 ** (round(value, 9) % 1)) in digits else "" for value in values]


class Plot(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(axisItems={side: _ValueAxis(side) for side in ("left", "bottom")})
        self.setAntialiasing(True)
        self.setMenuEnabled(False)
        self.showGrid(x=True, y=True, alpha=0.15)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
        self._take_colours()

    def set_labels(self, x: str, y: str) -> None:
        self.setLabel("bottom", html.escape(x))
        self.setLabel("left", html.escape(y))

    def show_key(self, names: Iterable[str]) -> None:
        """Above the data, where it hides none of it."""
        key = _key_to(names)
        self.setTitle(key or "&nbsp;", size="8pt", justify="left")
        self.setToolTip(key)
        item = self.getPlotItem()
        item.titleLabel.setMaximumHeight(16)
        item.layout.setRowFixedHeight(0, 16)
        # A long key is cut off, rather than push the data out of view.
        item.titleLabel.updateMin = lambda: None
        item.titleLabel.setMinimumSize(1, 1)

    def add_curve(self, x: Floats, y: Floats, number: int = 0, name: str | None = None, marked: bool = False) -> None:
        # Qt is slow to draw wide lines through many points.
        pen = pg.mkPen(CURVE_COLOURS[number % len(CURVE_COLOURS)], width=2 if len(x) < 1000 else 1)
        marks = {"symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": pen.color()} if marked else {}
        self.plot(
            x, y, pen=pen, connect="finite", name=name and html.escape(name), autoDownsample=len(x) > 20_000, **marks
        )

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.StyleChange and "plotItem" in vars(self):
            self._take_colours()

    def _take_colours(self) -> None:
        palette = pg.QtWidgets.QApplication.palette()
        self.setBackground(palette.base().color())
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(palette.placeholderText().color())
            self.getAxis(side).setTextPen(palette.text().color())
