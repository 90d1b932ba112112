"""Charts against passes or time. Their cursor and the viewport are one state."""

import time
from functools import partial
from typing import Any

import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QWidget

from fegui.gui import widgets
from fegui.results.tables import Table
from fegui.view.colours import SELECTED
from fegui.workspace.curves import Curves, Panel, ProbeHistories, curves_of
from fegui.workspace.session import Session

READING_SECONDS = 0.08
"""Between turns of the event loop."""


class History(QWidget):
    def __init__(self, session: Session, export: QAction) -> None:
        super().__init__()
        self._session, self._histories = session, ProbeHistories()
        self.curves: Curves | None = None
        self.plots: list[Any] = []
        self.cursors: list[Any] = []
        self._drawn: tuple[object, ...] = ()
        self._hint = widgets.label("An adaptive or transient study is charted here while it runs.", "hint")
        self._save = widgets.icon_button("file-delimited-outline", "Export these charts as CSV", export.trigger)
        self._row = widgets.row(self._hint, widgets.column(self._save, None), margin=4)
        self.setLayout(self._row)
        self._later = widgets.soon(self, self._refresh)
        self._reading = QTimer(self, singleShot=True, interval=15)
        self._reading.timeout.connect(self._read_more)
        session.workspace.changed.connect(self._later)
        session.state.changed.connect(self._later)

    def table(self) -> Table | None:
        session = self._session
        if not (frames := session.frames) or len(frames) < 2:
            return None
        self._histories.follow(session.model, frames.whole, session.view.pins)
        while self._histories.read_next(session.model, frames):
            pass
        return curves_of(session.model, frames, self._histories).table()

    def showEvent(self, event: QShowEvent) -> None:
        self._later()

    def _read_more(self) -> None:
        session, deadline = self._session, time.monotonic() + READING_SECONDS
        if frames := session.frames:
            self._histories.follow(session.model, frames.whole, session.view.pins)
            before = len(self._histories.values)
            while time.monotonic() < deadline and self._histories.read_next(session.model, frames):
                pass
            if len(self._histories.values) > before:
                self._later()

    def _refresh(self) -> None:
        session, frames = self._session, self._session.frames
        if not self.isVisible():
            return
        if frames is None or (len(frames) < 2 and "passes" not in frames.whole.summary):
            self.curves, self._drawn = None, ()
        else:
            self._histories.follow(session.model, frames.whole, session.view.pins)
            self._reading.start()
            if self._drawn != (
                state := (frames, self._histories.key, len(self._histories.values), session.model.header.units)
            ):
                self._drawn, self.curves = state, curves_of(session.model, frames, self._histories)
                for number, panel in enumerate(self.curves.panels):
                    self._draw(number, self.curves, panel)
            self._place_cursors(frames.index(session.view.frame))
        self._hint.setVisible(self.curves is None)
        self._save.setVisible(self.curves is not None)
        for number, plot in enumerate(self.plots):
            plot.setVisible(self.curves is not None and number < len(self.curves.panels))

    def _draw(self, number: int, curves: Curves, panel: Panel) -> None:
        if number == len(self.plots):
            self._add_plot()
        plot = self.plots[number]
        plot.clear()
        plot.setLogMode(x=curves.logarithmic, y=panel.logarithmic)
        plot.set_labels(curves.label, panel.label)
        plot.show_key(panel.curves)
        self._row.setStretchFactor(plot, 16 + min(sum(map(len, panel.curves)), 40) // 2)
        for colour, (name, values) in enumerate(panel.curves.items()):
            shown = np.isfinite(values) & ((values > 0) | (not panel.logarithmic))
            marked = curves.logarithmic and name != "tolerance"
            plot.add_curve(curves.abscissa[shown], values[shown], colour, marked=marked)
        plot.addItem(self.cursors[number], ignoreBounds=True)
        plot.enableAutoRange()

    def _add_plot(self) -> None:
        import pyqtgraph as pg  # slow to load

        from fegui.gui.plot import Plot

        plot, cursor = Plot(), pg.InfiniteLine(pen=pg.mkPen(SELECTED, width=2))
        # A thin line is hard to catch, so a drag anywhere moves it.
        plot.getViewBox().mouseDragEvent = partial(self._point, plot)
        plot.scene().sigMouseClicked.connect(lambda event: None if event.isAccepted() else self._point(plot, event))
        plot.setCursor(Qt.CursorShape.SplitHCursor)
        self._row.insertWidget(len(self.plots), plot, 1)
        self.plots.append(plot)
        self.cursors.append(cursor)

    def _positions(self) -> np.ndarray:
        assert self.curves
        return np.log10(self.curves.abscissa) if self.curves.logarithmic else self.curves.abscissa

    def _point(self, plot: Any, event: Any, axis: int | None = None) -> None:
        event.accept()
        if self.curves:
            position = plot.getViewBox().mapSceneToView(event.scenePos()).x()
            self._session.show_frame(int(np.abs(self._positions() - position).argmin()))

    def _place_cursors(self, index: int) -> None:
        for cursor in self.cursors:
            cursor.setValue(float(self._positions()[index]))
