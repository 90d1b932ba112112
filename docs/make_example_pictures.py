"""Solve every shipped example and write its picture for the start page. Run it after changing an example."""

from fegui.files.starting import open_project
from fegui.shipped import EXAMPLES
from fegui.view.canvas import Canvas
from fegui.view.colours import LIGHT
from fegui.view.pictures import write_picture
from fegui.view.result_look import ResultLook
from fegui.view.result_scene import ResultScene
from fegui.workspace import batch

for path in sorted(EXAMPLES.glob("*.toml")):
    project = batch.solve(open_project(path), None)[0]

    def draw(canvas: Canvas, project=project) -> ResultScene:
        result = list(project.results.values())[-1]
        scene = ResultScene(
            canvas,
            project.model,
            result,
            ResultLook(edges=bool(result.passes or result.timeline), extremes=False, fixed_scale=False),
        )
        scene.left_margin = 0
        canvas.set("legend")
        canvas.shows_axes = False
        return scene

    write_picture(path.with_suffix(".png"), draw, (520, 324), palette=LIGHT)
