"""The Export menu."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMessageBox, QWidget

from fegui.errors import FeguiError
from fegui.files import exports
from fegui.files.meshes.writing import SUFFIXES as MESH_FORMATS
from fegui.files.models import write_model
from fegui.gui import widgets
from fegui.gui.dialogs.picture import PictureDialog
from fegui.gui.dialogs.unit import UnitDialog
from fegui.gui.files import Files
from fegui.gui.stage import Stage
from fegui.results.tables import Table
from fegui.view.colours import PAPER
from fegui.view.pictures import MOVIE, write_picture
from fegui.workspace import tasks
from fegui.workspace.jobs import Job
from fegui.workspace.session import Session
from fegui.workspace.worker import Task

MOVIE_WIDTH = 960


class Exporter:
    def __init__(self, window: QWidget, session: Session, files: Files, stage: Stage) -> None:
        self._window, self._session, self._files, self._stage = window, session, files, stage

    def screenshot(self) -> None:
        canvas = self._stage.viewport.canvas
        dialog = PictureDialog(self._window, self._stage.viewport.size())

        def save() -> None:
            size, palette = dialog.picture_size, PAPER if dialog.white.isChecked() else canvas.palette
            formats = {".png": "PNG picture", ".jpg": "JPEG picture"}
            self._export(
                "a screenshot",
                formats,
                lambda path: write_picture(path, self._stage.compose, size, canvas.camera, palette),
            )

        dialog.ask(save)

    def after_warning(self, export: Callable[[], object]) -> None:
        """A file of numbers cannot say that they are out of date, as the picture does."""
        if not (doubt := self._session.doubt):
            export()
            return
        box = widgets.message_box(self._window, QMessageBox.Icon.Warning, f"{doubt}.", "Export this result as it is?")
        go_on = box.addButton("Export anyway", QMessageBox.ButtonRole.AcceptRole)
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.finished.connect(lambda _: export() if box.clickedButton() is go_on else None)
        box.open()

    def vtu(self) -> None:
        if result := self._session.complete_result:
            self._export(
                "the result for VTK", {".vtu": "VTK grid"}, lambda path: exports.write_vtu(path, result), result.study
            )

    def series(self) -> None:
        if frames := self._session.frames:
            self._in_background("the series for VTK", {".pvd": "ParaView series"}, tasks.export_series, frames.whole)

    def movie(self) -> None:
        session, viewport = self._session, self._stage.viewport
        if frames := session.frames:
            size = MOVIE_WIDTH, max(round(MOVIE_WIDTH * viewport.height() / viewport.width()), 200)
            shown = session.model, frames.whole, session.view.look, session.hidden_in(frames.whole.body.mesh)
            arguments = session.doubt, *shown, size, viewport.canvas.camera.frozen()
            self._in_background("the film", {MOVIE: "GIF film"}, tasks.export_movie, *arguments)

    def table(self, table: Table | None, name: str) -> None:
        if table:
            self._export(
                f"the {name} as CSV",
                {".csv": "Comma-separated values"},
                lambda path: exports.write_csv(path, table),
                name,
            )

    def model(self) -> None:
        self._export("the model", {".toml": "Model file"}, lambda path: write_model(path, self._session.model))

    def mesh(self) -> None:
        workspace = self._session.workspace
        dialog = UnitDialog(
            self._window,
            "Export the mesh",
            "Write its coordinates in:",
            "Save…",
            notes=["Regions become named groups."],
        )

        def save() -> None:
            self._in_background(
                "the mesh",
                MESH_FORMATS,
                tasks.export_mesh,
                workspace.model,
                workspace.data.current_mesh,
                dialog.unit.value,
            )

        dialog.ask(save)

    def _in_background(self, what: str, formats: Mapping[str, str], task: Task, *arguments: object) -> None:
        workspace = self._session.workspace

        def end(path: Path, failure: FeguiError | None) -> None:
            if failure:
                self._files.complain(f"{path.name} was not written.", str(failure))
            else:
                workspace.logged.emit(f"Exported {path}")

        def write(path: Path) -> None:
            workspace.solver_lane.submit(
                Job(f"Exporting {path.name}", task, (path, *arguments), lambda _: None, partial(end, path))
            )

        self._files.ask_to_save(f"Export {what}", formats, write)

    def _export(self, what: str, formats: Mapping[str, str], write: Callable[[Path], object], detail: str = "") -> None:
        def chosen(path: Path) -> None:
            with self._files.reporting(f"{path.name} was not written."):
                write(path)
                self._session.workspace.logged.emit(f"Exported {path}")
            self._stage.viewport.redraw()

        self._files.ask_to_save(f"Export {what}", formats, chosen, detail)
