"""Where scenes are drawn: a PyVista plotter in the window or off screen, holding named layers of actors."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pyvista as pv
from vtkmodules.vtkCommonCore import VTK_FONT_FILE
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkActor2D,
    vtkCoordinate,
    vtkLight,
    vtkMapper,
    vtkPolyDataMapper,
    vtkPolyDataMapper2D,
    vtkProperty,
    vtkRenderer,
    vtkTextActor,
    vtkTextRenderer,
)

from fegui.arrays import Floats, Ints, in_3d
from fegui.view import colours
from fegui.view.callouts import Label, offsets
from fegui.view.camera import Camera
from fegui.view.colours import Palette

Actor = Any
Anchor = tuple[float, float] | Floats
"""A place in the picture, from (0, 0) at the bottom left to (1, 1), or else a point in space."""

# VTK's own font lacks ², ° and most other letters.
_FONTS = Path(matplotlib.get_data_path(), "fonts", "ttf")


def polydata(points: Floats, pieces: Ints) -> Any:
    """Vertices, segments or triangles, by the number of columns."""
    data = pv.PolyData()
    data.points = np.ascontiguousarray(in_3d(points))
    cells = pv.CellArray.from_regular_cells(np.ascontiguousarray(pieces, np.int64), deep=True)
    (data.SetVerts, data.SetLines, data.SetPolys)[min(pieces.shape[1], 3) - 1](cells)
    return data


class Canvas:
    """Sizes are in the window's pixels; `ratio` gives the device's pixels in each."""

    def __init__(
        self, plotter: Any, palette: Palette, size: Callable[[], tuple[float, float]], ratio: Callable[[], float]
    ) -> None:
        self.plotter, self.palette, self._ratio = plotter, palette, ratio
        self.camera = Camera(size)
        self._layers: dict[str, tuple[Any, list[Actor]]] = {}
        self._front = vtkRenderer()
        self._front.SetLayer(1)
        self._front.SetActiveCamera(plotter.renderer.GetActiveCamera())
        self.shows_axes = True
        self._callouts: list[tuple[Actor, float]] = []
        self._triad_of: tuple[Any, ...] = ()
        plotter.render_window.SetNumberOfLayers(2)
        plotter.render_window.AddRenderer(self._front)
        plotter.camera_set = True
        for renderer in (plotter.renderer, self._front):
            renderer.UseOITOff()  # that pass for translucent things, cell edges among them, is not multisampled
        plotter.remove_all_lights()
        for position, intensity in (((-0.25, 0.9, 0.8), 0.8), ((0.8, -0.1, 0.6), 0.45), ((-0.8, -0.4, 0.5), 0.15)):
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(*position)
            light.SetIntensity(intensity)
            plotter.renderer.AddLight(light)
        vtkMapper.SetResolveCoincidentTopologyToPolygonOffset()
        # Users' names stay text: by default VTK would typeset $…$ and lay out a|b as a table.
        vtkTextRenderer.GetInstance().SetDefaultBackend(vtkTextRenderer.FreeType)

    def set(self, layer: str, actors: Iterable[Actor] = (), in_front: bool = False) -> None:
        """Replace a layer's actors. Those in front are never hidden by the model."""
        renderer, old = self._layers.pop(layer, (None, []))
        for actor in old:
            renderer.RemoveViewProp(actor)
        self._layers[layer] = renderer, new = self._front if in_front else self.plotter.renderer, list(actors)
        for actor in new:
            renderer.AddViewProp(actor)

    def clear(self) -> None:
        for layer in list(self._layers):
            self.set(layer)
        self._triad_of = ()

    def prepare(self) -> None:
        """Call before each frame."""
        self.plotter.set_background(self.palette.bottom, top=self.palette.top)
        self.camera.apply(self.plotter.renderer.GetActiveCamera())
        self._arrange_callouts()
        if self.shows_axes and (seen := (*self.camera.axes.ravel(), self._ratio())) != self._triad_of:
            self._triad_of = seen
            self.set("triad", self._triad(), in_front=True)

    def surface(
        self, data: Any, colour: str = "#ffffff", *, lift: float = 0, opacity: float = 1, flat: bool = False
    ) -> Actor:
        """`lift` brings it before other surfaces in the same place."""
        actor = self._actor(data, colour)
        actor.GetMapper().SetRelativeCoincidentTopologyPolygonOffsetParameters(1 - lift / 4, 2 - 2 * lift)
        look = actor.GetProperty()
        look.SetOpacity(opacity)
        look.SetLighting(not flat)
        # Unlit, the two still add up, and must not make the colour paler than its legend.
        look.SetAmbient(1 if flat else 0.44)
        look.SetDiffuse(0 if flat else 0.66)
        return actor

    @staticmethod
    def two_sided(surface: Actor, back: str) -> Actor:
        """The surface, in another colour where it is seen from behind."""
        look = vtkProperty()
        look.DeepCopy(surface.GetProperty())
        look.SetColor(_rgb(back))
        surface.SetBackfaceProperty(look)
        return surface

    def lines(self, data: Any, colour: str, width: float = 1, *, lift: float = 0, opacity: float = 1) -> Actor:
        actor = self._actor(data, colour)
        actor.GetMapper().SetRelativeCoincidentTopologyLineOffsetParameters(0, -4 - 6 * lift)
        actor.GetProperty().SetLineWidth(width * self._ratio())
        actor.GetProperty().SetOpacity(opacity)
        actor.GetProperty().LightingOff()
        return actor

    def dots(self, points: Floats, colour: str, size: float = 9) -> Actor:
        actor = self._actor(polydata(points, np.arange(len(points))[:, None]), colour)
        look = actor.GetProperty()
        look.SetPointSize(size * self._ratio())
        look.SetRenderPointsAsSpheres(True)
        look.SetAmbient(1)
        look.SetDiffuse(0)
        return actor

    def text(
        self,
        words: str,
        anchor: Anchor,
        offset: tuple[float, float] = (0, 0),
        *,
        size: int = 12,
        colour: str | None = None,
        bold: bool = False,
        align: str = "left",
        plate: bool = False,
    ) -> Actor:
        actor = vtkTextActor()
        actor.SetInput(words if len(words) <= 140 else f"{words[:139]}…")
        style = actor.GetTextProperty()
        style.SetFontFamily(VTK_FONT_FILE)
        style.SetFontFile(str(_FONTS / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")))
        style.SetFontSize(size)
        style.SetColor(_rgb(colour or self.palette.ink))
        style.SetJustification(("left", "centre", "right").index(align))
        style.SetVerticalJustificationToCentered()
        if plate:
            style.SetBackgroundColor(_rgb(self.palette.plate))
            style.SetBackgroundOpacity(0.88)
            style.SetFrame(True)
            style.SetFrameWidth(round(3 * self._ratio()))
            style.SetFrameColor(_rgb(self.palette.plate))
        return self._placed(actor, anchor, offset)

    def callout(self, words: str, point: Floats, rise: float) -> Actor:
        """A label beside a point, on whichever side has room."""
        actor = self.text(words, point, (10, rise), plate=True)
        self._callouts.append((actor, rise))
        return actor

    def key_text(self, words: str, anchor: Anchor, offset: tuple[float, float]) -> Actor:
        return self.veiled(self.text(words, anchor, offset))

    def width_of(self, text: Actor) -> float:
        box = [0] * 4
        vtkTextRenderer.GetInstance().GetBoundingBox(text.GetTextProperty(), text.GetInput(), box, 72)
        return float(box[1] - box[0])

    def veiled(self, actor: Actor) -> Actor:
        """Text on a veil of the background's colour, which keeps it legible where the model comes behind it."""
        actor.GetTextProperty().SetBackgroundColor(_rgb(self.palette.top))
        actor.GetTextProperty().SetBackgroundOpacity(0.75)
        return actor

    def figure(self, pixels: Floats, pieces: Ints, fills: list[Any], anchor: Anchor, width: float = 1) -> Actor:
        """Flat polygons or segments, one colour each, in pixels right of and above the anchor."""
        data = polydata(pixels * self._ratio(), pieces)
        data.cell_data["colour"] = np.array([pv.Color(fill).int_rgb for fill in fills], np.uint8)
        data.set_active_scalars("colour")
        mapper, actor = vtkPolyDataMapper2D(), vtkActor2D()
        mapper.SetInputData(data)
        mapper.SetScalarModeToUseCellData()
        actor.SetMapper(mapper)
        actor.GetProperty().SetLineWidth(width * self._ratio())
        return self._placed(actor, anchor, (0, 0))

    def swatches(self, corners: Floats, size: tuple[float, float], fills: list[Any], anchor: Anchor) -> Actor:
        square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) * size
        return self.figure(
            (corners[:, None] + square).reshape(-1, 2), np.arange(4 * len(corners)).reshape(-1, 4), fills, anchor
        )

    def disc(self, point: Floats, colour: str, size: float) -> Actor:
        """A dot with a rim that sets it off from any background."""
        angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)
        ring = np.column_stack([np.cos(angles), np.sin(angles)]) / 2
        pixels, polygons = np.vstack([(size + 3) * ring, size * ring]), np.arange(32).reshape(2, 16)
        return self.figure(pixels, polygons, [self.palette.plate, colour], in_3d(point))

    @staticmethod
    def move(actor: Actor, point: Floats) -> None:
        """Move text or a disc."""
        actor.GetPositionCoordinate().GetReferenceCoordinate().SetValue(*point)

    def _arrange_callouts(self) -> None:
        self._callouts = [(actor, rise) for actor, rise in self._callouts if self._front.HasViewProp(actor)]
        places = [actor.GetPositionCoordinate() for actor, _ in self._callouts]
        pixels = (self.camera.project(np.array(place.GetReferenceCoordinate().GetValue())) for place in places)
        labels = [
            Label(x, y, actor.GetInput(), rise) for (x, y, _), (actor, rise) in zip(pixels, self._callouts, strict=True)
        ]
        for place, (actor, _), (x, y) in zip(places, self._callouts, offsets(labels, self.camera.size), strict=True):
            actor.GetTextProperty().SetJustification(2 * (x < 0))
            place.SetValue(x * self._ratio(), y * self._ratio())

    def _placed(self, actor: Actor, anchor: Anchor, offset: tuple[float, float]) -> Actor:
        reference = vtkCoordinate()
        if isinstance(anchor, tuple):
            reference.SetCoordinateSystemToNormalizedViewport()
        else:
            reference.SetCoordinateSystemToWorld()
        reference.SetValue(*in_3d(anchor))
        place = actor.GetPositionCoordinate()
        place.SetCoordinateSystemToViewport()
        place.SetReferenceCoordinate(reference)
        place.SetValue(offset[0] * self._ratio(), offset[1] * self._ratio())
        return actor

    def _actor(self, data: Any, colour: str) -> Actor:
        mapper, actor = vtkPolyDataMapper(), vtkActor()
        mapper.SetInputData(data)
        mapper.ScalarVisibilityOff()
        actor.SetMapper(mapper)
        actor.GetProperty().SetColor(_rgb(colour))
        return actor

    def _triad(self) -> list[Actor]:
        origin, tips = np.array([-48.0, 48.0]), self.camera.axes[:2].T
        actors = []
        for name, colour, tip in zip("xyz", colours.AXES, tips, strict=True):
            if np.linalg.norm(tip) > 0.1:
                actors.append(self.figure(origin + np.outer([0, 28], tip), np.array([[0, 1]]), [colour], (1, 0), 2))
                x, y = origin + 28 * tip + 9 * tip / np.linalg.norm(tip)
                actors.append(self.text(name, (1, 0), (x, y), colour=colour, bold=True, align="centre"))
        return actors


def _rgb(colour: str) -> tuple[float, float, float]:
    return pv.Color(colour).float_rgb
