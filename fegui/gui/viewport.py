"""The 3D view: it steers the camera itself, and hands clicks and keys to the tool in use."""

from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from pyvistaqt import QtInteractor

from fegui.arrays import Floats
from fegui.gui import widgets
from fegui.view.canvas import Canvas
from fegui.view.colours import Palette

DRAG_PIXELS = 4
Keys = Qt.KeyboardModifier


class Tool:
    """What the mouse does in one mode. Places are pixels of the viewport."""

    can_orbit = True

    def hover(self, at: Floats | None) -> None:
        """None when the mouse has left."""

    def press(self, at: Floats, keys: Keys) -> bool:
        """Whether it takes a drag that starts here."""
        return False

    def drag(self, start: Floats, at: Floats) -> None: ...

    def drop(self, start: Floats, at: Floats, keys: Keys) -> None: ...

    def click(self, at: Floats, keys: Keys) -> None: ...

    def before_menu(self, at: Floats) -> bool:
        """Whether a right click goes on to open the menu."""
        return True

    def key(self, event: QKeyEvent) -> None: ...


class Viewport(QtInteractor):
    camera_moved = Signal()
    resized = Signal()
    menu_wanted = Signal(QPoint)

    def __init__(self, palette: Palette) -> None:
        super().__init__(auto_update=False, multi_samples=4)
        self.setAcceptDrops(False)  # the window takes them
        self.setMinimumSize(320, 200)
        self.setAccessibleName("Viewport")
        self.canvas = Canvas(self, palette, lambda: (self.width(), self.height()), self.devicePixelRatioF)
        self.tool = Tool()
        self.redraw = widgets.soon(self, self._draw)
        self._press: tuple[Any, Floats, bool] | None = None
        self._last: Floats = np.zeros(2)
        self._dragging = False

    def _draw(self) -> None:
        if self.isVisible():
            self.canvas.prepare()
            self.render()

    def resizeGL(self, width: int, height: int) -> None:
        super().resizeGL(width, height)
        self.resized.emit()
        self.canvas.prepare()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setFocus()
        if self._press is None:
            at = self._last = _pixel(event)
            taken = event.button() == Qt.MouseButton.LeftButton and self.tool.press(at, event.modifiers())
            self._press, self._dragging = (event.button(), at, taken), False

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        at = _pixel(event)
        if self._press is None or not event.buttons():
            self._press = None
            self.tool.hover(at)
            return
        button, start, taken = self._press
        self._dragging = self._dragging or bool(np.linalg.norm(at - start) > DRAG_PIXELS)
        if self._dragging and taken:
            self.tool.drag(start, at)
        elif self._dragging:
            orbits = button == Qt.MouseButton.LeftButton and self.tool.can_orbit
            (self.canvas.camera.orbit if orbits else self.canvas.camera.pan)(at - self._last)
            self._last = at
            self.camera_moved.emit()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None or event.button() != self._press[0]:
            return
        (button, start, taken), at, self._press = self._press, _pixel(event), None
        if self._dragging:
            if taken:
                self.tool.drop(start, at, event.modifiers())
        elif button == Qt.MouseButton.LeftButton:
            self.tool.click(start, event.modifiers())
        elif button == Qt.MouseButton.RightButton and self.tool.before_menu(at):
            self.menu_wanted.emit(event.globalPosition().toPoint())

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.canvas.camera.zoom(1.2 ** (event.angleDelta().y() / 120), _pixel(event))
        self.camera_moved.emit()

    def gesture_event(self, event: Any) -> bool:
        if pinch := event.gesture(Qt.GestureType.PinchGesture):
            self.canvas.camera.zoom(pinch.scaleFactor(), self.canvas.camera.size / 2)
            self.camera_moved.emit()
        return True

    def leaveEvent(self, event: QEvent) -> None:
        self.tool.hover(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.tool.key(event)

    def keyReleaseEvent(self, event: QKeyEvent) -> None:
        """VTK's own keys, such as q for quit, stay off."""


def _pixel(event: QMouseEvent | QWheelEvent) -> Floats:
    return np.array(event.position().toTuple(), float)
