"""Playing the deformation."""

import math

from PySide6.QtCore import QElapsedTimer, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from fegui.gui import widgets
from fegui.gui.theme import icon
from fegui.view.colours import ACCENT

PERIOD_MS = 2200
_STEPS = 1000


class Timeline(QWidget):
    moved = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.play = widgets.icon_button("play", "Play the deformation (Space)", self.toggle)
        self.slider = widgets.slider(_STEPS)
        self.slider.setValue(_STEPS)
        self._caption = widgets.label(wrap=False)
        self._caption.setMinimumWidth(self.fontMetrics().horizontalAdvance("Deformation 100 % "))
        self._clock, self._phase = QElapsedTimer(), 0.0
        # Each frame asks for the next, so that slow frames never queue up before the user's input.
        self._timer = QTimer(self, singleShot=True, interval=20)
        self._timer.timeout.connect(self._advance)
        self.slider.valueChanged.connect(self._announce)
        self.slider.actionTriggered.connect(self.pause)
        self.setLayout(widgets.row(self.play, self.slider, self._caption, margin=3))
        self.pause()
        self._announce()

    @property
    def amount(self) -> float:
        return self.slider.value() / _STEPS

    @property
    def is_playing(self) -> bool:
        return self._clock.isValid()

    def toggle(self) -> None:
        if self.is_playing:
            self.stop()
        elif self.isVisible():
            self._phase = math.acos(1 - 2 * self.amount)
            self._clock.start()
            self._timer.start()
            self.play.setIcon(icon("stop", ACCENT))

    def pause(self) -> None:
        self._timer.stop()
        self._clock.invalidate()
        self.play.setIcon(icon("play", ACCENT))

    def stop(self) -> None:
        """Back at the whole deformation, which is what the legend describes."""
        self.pause()
        self.slider.setValue(_STEPS)

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _advance(self) -> None:
        phase = self._phase + 2 * math.pi * self._clock.elapsed() / PERIOD_MS
        self.slider.setValue(round(_STEPS * (1 - math.cos(phase)) / 2))
        self._timer.start()

    def _announce(self) -> None:
        self._caption.setText(f"Deformation {100 * self.amount:.0f} %")
        self.moved.emit(self.amount)
