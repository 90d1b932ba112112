from typing import NamedTuple

import pytest

from fegui.cli.main import main
from tests.model.samples import BAR


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The current folder, with bar.toml in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("FEGUI_DEBUG", raising=False)
    (tmp_path / "bar.toml").write_text(BAR, encoding="utf-8")
    return tmp_path


@pytest.fixture
def command(folder, capfd):
    def call(*arguments) -> Outcome:
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return Outcome(status, *capfd.readouterr())

    return call
