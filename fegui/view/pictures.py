"""Scenes rendered off screen to picture files, at any size."""

from collections.abc import Callable
from pathlib import Path

import matplotlib.image
import pyvista as pv
from vtkmodules.vtkCommonCore import vtkLogger, vtkObject

from fegui.errors import InputError, SolveError
from fegui.files.atomic import replacing
from fegui.model.model import Model
from fegui.model.probes import Reading
from fegui.results.result import Result
from fegui.view.camera import Camera
from fegui.view.canvas import Canvas
from fegui.view.colours import PAPER, Palette
from fegui.view.result_look import ResultLook
from fegui.view.result_scene import ResultScene
from fegui.view.scene import Scene

SUFFIXES = (".png", ".jpg", ".jpeg")
SMALLEST, LARGEST = 100, 8000


def write_picture(
    path: Path,
    draw: Callable[[Canvas], Scene],
    size: tuple[int, int],
    camera: Camera | None = None,
    palette: Palette = PAPER,
) -> None:
    """Seen as `camera` sees it, or else fitted in the standard view. Text grows with the picture."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path.name} must end in {' or '.join(SUFFIXES)}.")
    if not all(SMALLEST <= side <= LARGEST for side in size):
        raise InputError(f"A picture's sides must be from {SMALLEST} to {LARGEST} pixels, not {size[0]} × {size[1]}.")
    ratio = max(min(size[0] / 1000, size[1] / 620), 0.75)
    # With no display VTK complains before it turns to EGL, which then works.
    vtkObject.GlobalWarningDisplayOff()
    vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_OFF)
    plotter = pv.Plotter(off_screen=True, window_size=list(size))
    try:
        if not plotter.render_window.SupportsOpenGL():
            raise SolveError(
                "There is no OpenGL to draw a picture with. On Debian or Ubuntu, install libegl1 and libgl1-mesa-dri."
            )
        plotter.render_window.SetMultiSamples(4 if size[0] * size[1] <= 2e7 else 0)
        plotter.render_window.SetDPI(round(72 * ratio))
        canvas = Canvas(plotter, palette, lambda: (size[0] / ratio, size[1] / ratio), lambda: ratio)
        scene = draw(canvas)
        if camera:
            canvas.camera.follow(camera)
        else:
            canvas.camera.look("isometric" if scene.mesh and scene.mesh.dim == 3 else "top")
            scene.fit()
        canvas.prepare()
        pixels = plotter.screenshot(return_img=True)
    finally:
        plotter.close()
    with replacing(path) as temporary:
        matplotlib.image.imsave(temporary, pixels)


def picture_of_result(path: Path, model: Model, result: Result, reading: Reading, size: tuple[int, int]) -> None:
    write_picture(path, lambda canvas: ResultScene(canvas, model, result, ResultLook(reading.name)), size)
