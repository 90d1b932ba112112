"""The Export menu."""

from collections.abc import Callable, Mapping
from pathlib import Path

from PySide6.QtWidgets import QWidget

from fegui.errors import FeguiError
from fegui.files import exports
from fegui.files.meshes.writing import SUFFIXES as MESH_FORMATS
from fegui.files.models import write_model
from fegui.gui.dialogs.picture import PictureDialog
from fegui.gui.dialogs.unit import UnitDialog
from fegui.gui.files import Files
from fegui.gui.stage import Stage
from fegui.results.tables import Table
from fegui.view.colours import PAPER
from fegui.view.pictures import write_picture
from fegui.workspace import tasks
from fegui.workspace.jobs import Job
from fegui.workspace.session import Session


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

    def vtu(self) -> None:
        if result := self._session.result:
            self._export(
                "the result for VTK", {".vtu": "VTK grid"}, lambda path: exports.write_vtu(path, result), result.study
            )

    def series(self) -> None:
        if result := self._session.result:
            formats = {".pvd": "ParaView series"}
            self._export(
                "the animation for VTK",
                formats,
                lambda path: exports.write_series(path, exports.load_ramp(result)),
                result.study,
            )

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

        def write(path: Path, unit: str) -> None:
            def end(failure: FeguiError | None) -> None:
                if failure:
                    self._files.complain("The mesh was not exported.", str(failure))
                else:
                    workspace.logged.emit(f"Exported {path}")

            arguments = (path, workspace.model, workspace.data.current_mesh, unit)
            workspace.solver_lane.submit(Job("Exporting", tasks.export_mesh, arguments, lambda _: None, end))

        def save() -> None:
            unit = dialog.unit.value
            self._files.ask_to_save("Export the mesh", MESH_FORMATS, lambda path: write(path, unit))

        dialog.ask(save)

    def _export(self, what: str, formats: Mapping[str, str], write: Callable[[Path], object], detail: str = "") -> None:
        def chosen(path: Path) -> None:
            with self._files.reporting(f"{path.name} was not written."):
                write(path)
                self._session.workspace.logged.emit(f"Exported {path}")
            self._stage.viewport.redraw()

        self._files.ask_to_save(f"Export {what}", formats, chosen, detail)
