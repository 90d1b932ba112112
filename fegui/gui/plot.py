"""A chart in the window's colours."""

import html

import pyqtgraph as pg
from PySide6.QtCore import QEvent

from fegui.arrays import Floats
from fegui.model.units import format_number
from fegui.view.colours import ACCENT

CURVE_COLOURS = (ACCENT, "#e0561c", "#1f9d61", "#a545d1", "#d92f45", "#12a0a8", "#8a6d1a")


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

    def add_curve(self, x: Floats, y: Floats, number: int = 0, name: str | None = None, marked: bool = False) -> None:
        # Qt is slow to draw wide lines through many points.
        pen = pg.mkPen(CURVE_COLOURS[number % len(CURVE_COLOURS)], width=2 if len(x) < 1000 else 1)
        marks = {"symbol": "o", "symbolSize": 6, "symbolPen": None, "symbolBrush": pen.color()} if marked else {}
        self.plot(
            x, y, pen=pen, connect="finite", name=name and html.escape(name), autoDownsample=len(x) > 20_000, **marks
        )

    def show_legend(self) -> None:
        self.addLegend(offset=(-4, 1), labelTextColor=self.palette().text().color(), labelTextSize="8pt", verSpacing=-7)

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
