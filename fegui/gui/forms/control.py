"""The editor of the motion that ends a path."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QWidget

from fegui.gui import widgets
from fegui.gui.forms.fields import ChoiceEditor, Commit, Editor, Field, VectorEditor
from fegui.gui.forms.vibration import freedoms_of
from fegui.model import units
from fegui.model.formulas import AXES
from fegui.model.units import Unit
from fegui.workspace import typing_in
from fegui.workspace.session import Session


class ControlEditor(Editor):
    is_wide = True

    def __init__(self, session: Session, commit: Commit, pick: QWidget) -> None:
        super().__init__()
        self._commit, self._model = commit, session.model
        self._raw: dict[str, Any] = {}
        length, axes = self._model.unit(units.LENGTH), AXES[: self._model.dim]
        self.at = VectorEditor(partial(self._set, "at"), length, axes)
        self.dof = ChoiceEditor(self._turn, partial(freedoms_of, session))
        self.until = Field(lambda text: self._set("until", typing_in.stored(text, self._unit)))
        form = widgets.form_layout()
        for caption, row in (("At", widgets.row(self.at, pick)), ("Freedom", self.dof), ("Until", self.until)):
            form.addRow(widgets.label(caption, "hint", wrap=False), row)
        self.setLayout(form)

    def show_value(self, raw: Any) -> None:
        self._raw = raw if isinstance(raw, dict) else {}
        self.at.show_value(self._raw.get("at"))
        self.dof.show_value(self._raw.get("dof"))
        self.until.setPlaceholderText(self._unit.symbol)
        self.until.show_text(typing_in.shown(self._raw.get("until"), self._unit))

    @property
    def _unit(self) -> Unit:
        return self._model.unit(units.ANGLE if str(self._raw.get("dof")).startswith("r") else units.LENGTH)

    def _turn(self, dof: str) -> None:
        """A length means nothing for a rotation, nor an angle for a displacement."""
        if dof.startswith("r") != str(self._raw.get("dof")).startswith("r"):
            self._raw = {**self._raw, "until": None}
        self._set("dof", dof)

    def _set(self, name: str, value: Any) -> None:
        self._commit({key: entry for key, entry in {**self._raw, name: value}.items() if entry is not None})
