"""Playing the deformation, or the swing of a shape through its cycle."""

import cmath
import math

from PySide6.QtCore import QElapsedTimer, QTimer, Signal
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from fegui.gui import widgets
from fegui.gui.theme import icon
from fegui.view.colours import ACCENT

PERIOD_MS, SWING_MS = 2200, 1400
_STEPS = 1000


class Timeline(QWidget):
    moved = Signal(object)
    """The amount: a share of the deformation, or exp(iφ) at the phase φ of a swing."""

    def __init__(self) -> None:
        super().__init__()
        self.swings, self._rest = False, 0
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
    def amount(self) -> complex:
        return cmath.exp(2j * math.pi * self._share) if self.swings else self._share

    @property
    def _share(self) -> float:
        return self.slider.value() / _STEPS

    @property
    def is_playing(self) -> bool:
        return self._clock.isValid()

    def set_swinging(self, swings: bool) -> None:
        if swings != self.swings:
            self.swings = swings
            self.play.setToolTip("Swing the shape, or stop it" if swings else "Play the deformation (Space)")
            self.stop()
            self._announce()

    def rest_at(self, turn: complex) -> None:
        """Where a swing stands while it is not playing."""
        before, self._rest = self._rest, round(_STEPS * cmath.phase(turn) / (2 * math.pi)) % _STEPS
        if self.swings and not self.is_playing and self._rest != before:
            self.slider.setValue(self._rest)

    def toggle(self) -> None:
        self.stop() if self.is_playing else self.start()

    def start(self) -> None:
        if self.isVisible() and not self.is_playing:
            self._phase = self._share if self.swings else math.acos(1 - 2 * self._share)
            self._clock.start()
            self._timer.start()
            self.play.setIcon(icon("stop", ACCENT))

    def pause(self) -> None:
        self._timer.stop()
        self._clock.invalidate()
        self.play.setIcon(icon("sine-wave" if self.swings else "play", ACCENT))

    def stop(self) -> None:
        """Back at the whole deformation, which is what the legend describes."""
        self.pause()
        self.slider.setValue(self._rest if self.swings else _STEPS)

    def hideEvent(self, event: QHideEvent) -> None:
        self.stop()

    def _advance(self) -> None:
        if self.swings:
            share = (self._phase + self._clock.elapsed() / SWING_MS) % 1
        else:
            share = (1 - math.cos(self._phase + 2 * math.pi * self._clock.elapsed() / PERIOD_MS)) / 2
        self.slider.setValue(round(_STEPS * share))
        self._timer.start()

    def _announce(self) -> None:
        words = f"Phase {round(360 * self._share) % 360}°" if self.swings else f"Deformation {100 * self._share:.0f} %"
        self._caption.setText(words)
        self.moved.emit(self.amount)
