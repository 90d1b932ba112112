"""A study's inputs and outputs, marked on the result in the viewport."""

import numpy as np

from fegui.gui.stage import Stage
from fegui.view import colours
from fegui.view.canvas import Canvas
from fegui.view.result_scene import ResultScene
from fegui.view.scene import Scene
from fegui.workspace.responses import station_name
from fegui.workspace.session import Session
from fegui.workspace.stations import ROLES, Stations

_COLOURS = {"inputs": colours.CONDITIONS["force"], "outputs": colours.CONDITIONS["fixed"]}


class StationMarks:
    def __init__(self, session: Session, stations: Stations, stage: Stage) -> None:
        self._session, self._stations, self._stage = session, stations, stage
        stage.refreshed.connect(lambda: self._mark(stage.scene))

    def compose(self, canvas: Canvas) -> Scene:
        """What the viewport shows, on any canvas."""
        self._mark(scene := self._stage.compose(canvas))
        return scene

    def _mark(self, scene: Scene) -> None:
        if not isinstance(scene, ResultScene):
            return
        study, dim = self._stations.study, scene.result.body.mesh.dim
        is_awaited = study is not None and study.where[-1] not in self._session.workspace.results
        belongs = self._session.view.placing or is_awaited or (study and study.where[-1] == scene.result.study)
        listed = [entry for entry in self._stations.listed() if belongs and len(entry[2].at) == dim]
        for key, colour in _COLOURS.items():
            own = {
                station_name(ROLES[key], index, station): station.at for role, index, station in listed if role == key
            }
            scene.pin(key, np.reshape(list(own.values()), (-1, dim)), list(own), colour)
